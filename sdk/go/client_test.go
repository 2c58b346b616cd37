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

func TestSignsForTheRegionThatTheHostNames(t *testing.T) {
	for _, c := range []struct{ url, own, want string }{
		{"https://abc123.execute-api.us-east-2.amazonaws.com/live", "eu-west-1", "/us-east-2/execute-api/"},
		{"https://abc123.execute-api.us-east-2.amazonaws.com/live", "", "/us-east-2/execute-api/"},
		{"https://ABC123.Execute-API.US-Gov-West-1.amazonaws.com:443/live/", "eu-west-1", "/us-gov-west-1/execute-api/"},
		{"https://abc123.execute-api.cn-north-1.amazonaws.com.cn/live", "eu-west-1", "/cn-north-1/execute-api/"},
		{"https://vpce-1-a.execute-api.us-east-2.vpce.amazonaws.com/live", "eu-west-1", "/us-east-2/execute-api/"},
		{"https://otp.example.com", "eu-west-1", "/eu-west-1/execute-api/"},
		{"https://otp.execute-api.internal.example.com", "eu-west-1", "/eu-west-1/execute-api/"},
		{"https://otp.example.com/a.execute-api.us-east-2.amazonaws.com", "eu-west-1", "/eu-west-1/execute-api/"},
		{"https://otp.example.com", "", "the stack's region"},
	} {
		client := New(aws.Config{Region: c.own, Credentials: credentials.NewStaticCredentialsProvider("a", "b", "")}, c.url)
		signature := ""
		client.Transport = transport(func(r *http.Request) (*http.Response, error) {
			signature = r.Header.Get("Authorization")
			return &http.Response{StatusCode: http.StatusNotFound, Body: io.NopCloser(strings.NewReader(`{"error":{"code":"not_found"}}`))}, nil
		})
		_, err := client.Consume(t.Context(), ConsumeRequest{ChallengeID: "id", Purpose: SignUp})
		if !strings.Contains(fmt.Sprint(signature, err), c.want) {
			t.Errorf("%s from %q: signed as %q, with the error %v; want %s", c.url, c.own, signature, err, c.want)
		}
	}
}
