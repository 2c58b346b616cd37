package phoneotp

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
)

type transport func(*http.Request) (*http.Response, error)

func (f transport) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestRetriesOnlyWhatMayPassAndUnderOneKey(t *testing.T) {
	const (
		success = `200 {"success":true,"data":{"challengeId":"id","phone":"+15551234567"}}`
		outage  = `503 {"error":{"code":"service.unavailable"}}`
		lost    = "lost"
	)
	throttled := func(seconds int) string {
		return fmt.Sprintf(`429 {"error":{"code":"throttle.limit_exceeded","i18nVars":{"retryAfterSeconds":%d}}}`, seconds)
	}
	for _, c := range []struct {
		replies []string
		want    string
	}{
		{[]string{lost, outage, success}, "<nil>"},
		{[]string{throttled(1), success}, "<nil>"},
		{[]string{outage, outage, outage}, "503 service.unavailable"},
		{[]string{throttled(600)}, "Wait 600 seconds"},
		{[]string{`400 {"error":{"code":"validation.failed","details":[{"message":"phone is required"}]}}`}, "phone is required"},
		{[]string{`200 {}`, `502 <html>`, `307 `}, "not as phone-otp does"},
		{[]string{`200 {"success":true}`}, "not for this request"},
		{[]string{strings.Replace(success, `"id"`, `"other"`, 1)}, "not for this request"},
	} {
		synctest.Test(t, func(t *testing.T) {
			client := New(aws.Config{Region: "eu-west-1", Credentials: credentials.NewStaticCredentialsProvider("a", "b", "session")}, "https://api.example/live/")
			keys, asked := map[string]bool{}, 0
			client.Transport = transport(func(r *http.Request) (*http.Response, error) {
				var sent ConsumeRequest
				_ = json.NewDecoder(r.Body).Decode(&sent)
				signature := r.Header.Get("Authorization")
				if r.URL.Path != "/live/api/v1/auth/consume-challenge" || !strings.Contains(signature, "eu-west-1/execute-api") || !strings.Contains(signature, "security-token") {
					t.Errorf("%s is signed as %s", r.URL, signature)
				}
				reply := c.replies[asked]
				if keys[sent.IdempotencyKey], asked = true, asked+1; reply == lost {
					return nil, io.ErrUnexpectedEOF
				}
				resp := &http.Response{Header: http.Header{"Location": {"https://other.example"}}, Body: io.NopCloser(strings.NewReader(reply[4:]))}
				_, _ = fmt.Sscan(reply, &resp.StatusCode)
				return resp, nil
			})
			_, err := client.Consume(t.Context(), ConsumeRequest{ChallengeID: "id", Purpose: SignUp})
			if !strings.Contains(fmt.Sprint(err), c.want) || asked != len(c.replies) || len(keys) != 1 || keys[""] {
				t.Errorf("%q: got %v after %d tries, with the keys %v", c.replies, err, asked, keys)
			}
		})
	}
}
