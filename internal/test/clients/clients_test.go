// Package clients uses the Go clients as another team's module would. .ci/clients copies it out of the
// checkout and runs it against the local server at OTP_URL.
package clients

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/twilio/twilio-go/client"
	verify "github.com/twilio/twilio-go/rest/verify/v2"

	phoneotp "github.com/phone-otp/phone-otp/sdk/go"
)

const phone = "+15551234567"

var apiURL = os.Getenv("OTP_URL")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func inbox(t *testing.T) (texts int, code string) {
	resp := must(http.Get(apiURL + "/dev/inbox"))
	defer resp.Body.Close()
	var all []struct{ Message string }
	if err := json.NewDecoder(resp.Body).Decode(&all); err != nil || len(all) == 0 {
		t.Fatalf("no text: %v", err)
	}
	return len(all), regexp.MustCompile(`\d{6}`).FindString(all[0].Message)
}

// losesReplies lets every call land, and loses every other reply.
type losesReplies struct{ calls int }

func (l *losesReplies) RoundTrip(r *http.Request) (*http.Response, error) {
	resp, err := http.DefaultTransport.RoundTrip(r)
	if l.calls++; err == nil && l.calls%2 == 1 {
		return nil, errors.Join(resp.Body.Close(), errors.New("lost"))
	}
	return resp, err
}

func newClient() *phoneotp.Client {
	return phoneotp.New(aws.Config{Region: "us-east-1", Credentials: credentials.NewStaticCredentialsProvider("local", "local", "")}, apiURL)
}

func verifyNewestCode(t *testing.T, challengeID string) (texts int) {
	texts, code := inbox(t)
	must(http.Post(apiURL+"/api/v1/auth/verify-otp", "", strings.NewReader(`{"challengeId":"`+challengeID+`","code":"`+code+`"}`))).Body.Close()
	return texts
}

func TestSecondFactorThoughEveryFirstReplyIsLost(t *testing.T) {
	otp := newClient()
	otp.Transport = new(losesReplies)
	started := must(otp.Start(t.Context(), phoneotp.StartRequest{Phone: phone, Purpose: phoneotp.Login, Subject: "user-1", ClientIP: "203.0.113.7"}))
	texts := verifyNewestCode(t, started.ChallengeID)

	request := phoneotp.ConsumeRequest{ChallengeID: started.ChallengeID, Purpose: phoneotp.Login, Phone: phone, Subject: "user-1"}
	if got := must(otp.Consume(t.Context(), request)); got.Phone != phone || got.Subject != "user-1" || got.VerifiedAt.IsZero() || got.Repeat || texts != 1 {
		t.Errorf("got %+v after %d texts", got, texts)
	}
	_, err := otp.Consume(t.Context(), request)
	if refusal, ok := errors.AsType[*phoneotp.Error](err); !ok || refusal.Code != phoneotp.CodeAlreadyConsumed {
		t.Errorf("a replay got %v", err)
	}
}

func TestTheCallersKeyGivesRepeatFromItsSecondRequest(t *testing.T) {
	for name, c := range map[string]struct {
		transport http.RoundTripper
		want      [2]bool
	}{
		"no reply is lost":      {nil, [2]bool{false, true}},
		"each first reply lost": {new(losesReplies), [2]bool{true, true}},
	} {
		otp := newClient()
		otp.Transport = c.transport
		started := must(otp.Start(t.Context(), phoneotp.StartRequest{Phone: phone, Purpose: phoneotp.SignIn}))
		verifyNewestCode(t, started.ChallengeID)
		request := phoneotp.ConsumeRequest{ChallengeID: started.ChallengeID, Purpose: phoneotp.SignIn, Phone: phone, IdempotencyKey: "attempt-1"}
		if got := [2]bool{must(otp.Consume(t.Context(), request)).Repeat, must(otp.Consume(t.Context(), request)).Repeat}; got != c.want {
			t.Errorf("%s: Repeat was %v, want %v", name, got, c.want)
		}
	}
}

// elsewhere is the change that docs/from-twilio.md gives.
type elsewhere struct{ *client.Client }

func (c elsewhere) SendRequest(method, rawURL string, data url.Values, headers map[string]any, body ...byte) (*http.Response, error) {
	return c.Client.SendRequest(method, strings.Replace(rawURL, "https://verify.twilio.com", apiURL, 1), data, headers, body...)
}

func TestTwilioGo(t *testing.T) {
	zeros := strings.Repeat("0", 32)
	api, service := verify.NewApiServiceWithClient(elsewhere{&client.Client{Credentials: client.NewCredentials("AC"+zeros, "local")}}), "VA"+zeros
	create := new(verify.CreateVerificationParams).SetTo(phone).SetChannel("sms")
	created := must(api.CreateVerification(service, create))
	fetched := must(api.FetchVerification(service, *created.Sid))
	_, code := inbox(t)
	check := new(verify.CreateVerificationCheckParams).SetVerificationSid(*created.Sid).SetCode(code)
	checked := must(api.CreateVerificationCheck(service, check))
	if *fetched.Status != "pending" || *checked.Status != "approved" || !*checked.Valid || must(api.FetchService(service)).CodeLength != 6 {
		t.Errorf("fetched %+v, and checked %+v", fetched, checked)
	}
	_, err := api.CreateVerificationCheck(service, check)
	if refusal, ok := errors.AsType[*client.TwilioRestError](err); !ok || refusal.Code != 20404 {
		t.Errorf("a second check got %v", err)
	}
	must(api.CreateVerification(service, create))
	if got := must(api.UpdateVerification(service, phone, new(verify.UpdateVerificationParams).SetStatus("canceled"))); *got.Status != "canceled" {
		t.Errorf("got %+v", got)
	}
}
