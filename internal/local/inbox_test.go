package local

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestEachFate(t *testing.T) {
	for _, c := range []struct{ provider, fate, want string }{
		{"sns", "deliver", "200, 1 then 1 texts, failed false"},
		{"sns", "delay", "200, 0 then 1 texts, failed false"},
		{"sns", "drop", "200, 0 then 0 texts, failed true"},
		{"sns", "opt_out", "200, 0 then 0 texts, failed true"},
		{"sns", "refuse", "503, 0 then 0 texts, failed false"},
		{"aws_sms", "drop", "200, 0 then 0 texts, failed true"},
		{"aws_sms", "opt_out", "400, 0 then 0 texts, failed false"},
		{"aws_sms", "refuse", "503, 0 then 0 texts, failed false"},
	} {
		synctest.Test(t, func(t *testing.T) {
			s, err := NewServer(Options{Log: io.Discard, Settings: `{"auth.otp_bcrypt_cost":4,"external.sms.active_provider":"` + c.provider + `"}`})
			if err != nil {
				t.Fatal(err)
			}
			call := func(method, path, body string) *httptest.ResponseRecorder {
				got := httptest.NewRecorder()
				s.ServeHTTP(got, httptest.NewRequest(method, path, strings.NewReader(body)))
				return got
			}
			if bad := call("POST", "/dev/fate", `{"fate":"lose"}`); bad.Code != 400 || !strings.Contains(bad.Body.String(), "drop") {
				t.Errorf("an unknown fate got %d %s", bad.Code, bad.Body)
			}
			call("POST", "/dev/fate", `{"fate":"`+c.fate+`"}`)
			sent := call("POST", "/api/v1/auth/send-otp", `{"phone":"+15551234567","purpose":"login-2fa"}`)
			atOnce := len(s.Cloud.Inbox.Texts())
			time.Sleep(DelayedBy + time.Second)
			seen := call("GET", "/api/v1/auth/challenge/"+regexp.MustCompile(`[\w-]{36}`).FindString(sent.Body.String()), "")
			got := fmt.Sprintf("%d, %d then %d texts, failed %t", sent.Code, atOnce, len(s.Cloud.Inbox.Texts()), strings.Contains(seen.Body.String(), "deliveryFailed"))
			if got != c.want {
				t.Errorf("%s, %s: got %s", c.provider, c.fate, got)
			}
		})
	}
}

func TestInboxFiltersByPhoneAndGivesTheCode(t *testing.T) {
	s, err := NewServer(Options{Log: io.Discard})
	if err != nil {
		t.Fatal(err)
	}
	s.Cloud.Inbox.Receive("sms", "+15551234567", "Code 111111")
	s.Cloud.Inbox.Receive("sms", "+447400123456", "Code 222222")
	for query, want := range map[string]string{
		"": "[222222 111111]", "?phone=%2B15551234567": "[111111]", "?phone=+1+555+123+4567": "[111111]", "?phone=%2B33612345678": "[]", "?phone=": "[]",
	} {
		reply := httptest.NewRecorder()
		s.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, "/dev/inbox"+query, nil))
		var got []string
		for _, match := range regexp.MustCompile(`"code":"(\d+)"`).FindAllStringSubmatch(reply.Body.String(), -1) {
			got = append(got, match[1])
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%s: got %s", query, reply.Body)
		}
	}
}
