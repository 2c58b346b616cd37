package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

var twilioNext = rig.Settings{
	"external.sms.failover": []string{"twilio"}, "external.sms.twilio_from": "Acme", "external.sms.twilio_callback_url": rig.CallbackURL,
}

func withReceipts(t *testing.T, settings ...rig.Settings) *rig.Rig {
	r := rig.New(t, settings...)
	r.TakeReceipts()
	return r
}

func snsLine(messageID, status string) string {
	return fmt.Sprintf(`{"status":%q,"notification":{"messageId":%q},"delivery":{"destination":%q,"priceInUSD":0.04}}`, status, messageID, phone)
}

func reportFailure(r *rig.Rig, sent rig.Reply) {
	must.Get(r.Receipt(local.LogEvent(snsLine(sent.MessageID(), "FAILURE"))))
}

// counted sums a metric over the log.
func counted(r *rig.Rig, metric string) (sum float64) {
	for _, line := range r.Lines() {
		value, _ := line[metric].(float64)
		sum += value
	}
	return sum
}

func deliveryFailed(t *testing.T, r *rig.Rig, id string) any {
	t.Helper()
	return want(t, r.Challenge(id), ok).Data["deliveryFailed"]
}

func TestFailedTextEndsTheCooldownAndTheNextProviderIsAsked(t *testing.T) {
	r := withReceipts(t, twilioNext)
	sent := want(t, r.Send(phone), ok)
	equal(t, "receiptExpected", sent.Data["receiptExpected"], true)
	equal(t, "before the receipt", deliveryFailed(t, r, sent.ID()), nil)
	want(t, r.Resend(sent.ID()), cooldown)

	reportFailure(r, sent)
	seen := want(t, r.Challenge(sent.ID()), ok)
	equal(t, "after it", []any{seen.Data["deliveryFailed"], seen.Data["resendAvailableAt"]}, "[true 2026-04-29T20:05:00.000Z]")
	equal(t, "provider", want(t, r.Resend(sent.ID()), ok).Line["provider"], "twilio")

	reportFailure(r, sent)
	equal(t, "an older text's failure", deliveryFailed(t, r, sent.ID()), nil)
	want(t, r.Resend(sent.ID()), cooldown)
	equal(t, "verified through", want(t, r.Verify(sent.ID(), r.LastText().Code()), ok).Line["provider"], "twilio")
	equal(t, "counts", []any{counted(r, "DeliveryFailures"), counted(r, "SpendUSD")}, "[1 0.04]")
}

func TestOneFailureLetsOneResendThrough(t *testing.T) {
	bubble(t, "a crowd", func(t *testing.T) {
		r := withReceipts(t)
		sent := want(t, r.Send(phone), ok)
		reportFailure(r, sent)
		wantTally(t, stampede(r, 50, func(in *rig.Instance, _ int) rig.Reply { return in.Resend(sent.ID()) }), tally{ok: 1, cooldown: 49})
	})
	bubble(t, "one that read the failure before another resent", func(t *testing.T) {
		r := withReceipts(t)
		sent, other := want(t, r.Send(phone), ok), r.NewInstance()
		reportFailure(r, sent)
		r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
			if strings.HasPrefix(c.Key, "text#") {
				r.Wire.Intercept(nil)
				want(t, other.Resend(sent.ID()), ok)
			}
			return nil
		})
		want(t, r.Resend(sent.ID()), cooldown)
	})
}

func TestReceiptTouchesNoChallengeAndLiftsNoCap(t *testing.T) {
	r := withReceipts(t, rig.Settings{"auth.otp_max_resends": 1})
	sent := want(t, r.Send(phone), ok)
	guessWrong(t, r, sent.ID(), 5)
	r.Wire.Drain()
	reportFailure(r, sent)
	for _, c := range r.Wire.Drain() {
		equal(t, "the receipt's call on "+c.Key, strings.HasPrefix(c.Key, "text#"), true)
	}
	want(t, r.Verify(sent.ID(), r.LastText().Code()), exhausted)
	reportFailure(r, want(t, r.Resend(sent.ID()), ok))
	want(t, r.Resend(sent.ID()), capReached)
	// A carrier's report can be wrong.
	want(t, r.Verify(sent.ID(), r.LastText().Code()), ok)
	equal(t, "once verified", deliveryFailed(t, r, sent.ID()), nil)
}

func TestReceiptThatComesBeforeTheProvidersAnswerCountsOnce(t *testing.T) {
	for _, name := range []string{"sns", "aws_sms", "aws_notify"} {
		r := withReceipts(t, rig.Settings{"external.sms.active_provider": name, "external.sms.notify_configuration_id": "notify-1"})
		var receipts []json.RawMessage
		r.Cloud.Inbox.OnReceipt = func(event json.RawMessage) { receipts = append(receipts, event); must.Get(r.Receipt(event)) }
		equal(t, "fate", r.Cloud.Inbox.SetFate(local.Drop), nil)
		sent := want(t, r.Send(phone), ok)
		must.Get(r.Receipt(receipts[0]))
		equal(t, name, []any{deliveryFailed(t, r, sent.ID()), sent.Line["deliveryFailure"], counted(r, "DeliveryFailures")}, "[true unreachable 1]")
	}
}

func TestLateReceiptIsCountedAndOthersAreNot(t *testing.T) {
	r := withReceipts(t)
	sent := want(t, r.Send(phone), ok)
	r.Advance(72 * time.Hour)
	must.Get(r.Receipt(local.LogEvent("not JSON "+phone, "{}", "[]", snsLine("another-apps", "FAILURE"), snsLine("", "FAILURE"), snsLine(sent.MessageID(), "SUCCESS"))))
	for _, junk := range []string{`[]`, `{}`, `{"awslogs":{"data":"?"}}`, `{"Records":[{}]}`} {
		must.Get(r.Receipt(json.RawMessage(junk)))
	}
	equal(t, "counts", []any{counted(r, "ReachedCarrier"), counted(r, "DeliveryFailures"), counted(r, "SpendUSD")}, "[1 0 0.04]")
	for _, line := range r.Lines() {
		if line["ReachedCarrier"] != nil {
			equal(t, "line", []any{line["provider"], line["country"], line["challengeRef"]}, []any{"sns", "GB", sent.Line["challengeRef"]})
		}
	}
}

func TestOnlyASignedCallbackCounts(t *testing.T) {
	r := withReceipts(t, twilioNext, rig.Settings{"external.sms.active_provider": "twilio"})
	sent := want(t, r.Send(phone), ok)
	calls, _ := providerCalls(r)
	equal(t, "StatusCallback", calls[0].Form.Get("StatusCallback"), rig.CallbackURL)
	form := url.Values{"MessageSid": {sent.MessageID()}, "MessageStatus": {"failed"}, "ErrorCode": {"21610"}, "To": {phone}}
	for name, signature := range map[string]string{
		"none":          "",
		"another token": rig.TwilioSignature("guess", rig.CallbackURL, form),
		"another URL":   rig.TwilioSignature("twilio-token", "https://other.example/", form),
		"another form":  rig.TwilioSignature("twilio-token", rig.CallbackURL, url.Values{"MessageSid": form["MessageSid"]}),
	} {
		equal(t, name, r.Callback(form, signature), http.StatusForbidden)
	}
	for _, c := range r.Wire.Drain() {
		equal(t, "a refused callback's call on "+c.Key, strings.HasPrefix(c.Key, "text#"), false)
	}
	equal(t, "signed", r.Callback(form, rig.TwilioSignature("twilio-token", rig.CallbackURL, form)), http.StatusOK)
	seen := want(t, r.Challenge(sent.ID()), ok)
	equal(t, "flags", []any{seen.Data["deliveryFailed"], seen.Data["optedOut"]}, "[true true]")

	r.AddSecret("OTP_TWILIO_SECRET", `{"accountSid":"ACtest","apiKeySid":"SKtest","apiKeySecret":"key-secret"}`)
	equal(t, "with no token", r.NewInstance().Callback(form, rig.TwilioSignature("", rig.CallbackURL, form)), http.StatusForbidden)
}

func TestFaultInReceiptsFailsNoUser(t *testing.T) {
	bubble(t, "their items hang", func(t *testing.T) {
		r := withReceipts(t)
		r.Wire.BreakItems(rig.Hang, "text#")
		sent := want(t, r.Send(phone), ok)
		want(t, r.Challenge(sent.ID()), ok)
		resend(t, r, sent.ID())
		r.Wire.BreakItems(rig.ServerError, "text#")
		if _, err := r.Receipt(local.LogEvent(snsLine(sent.MessageID(), "FAILURE"))); err == nil {
			t.Error("Lambda would not deliver the receipt again")
		}
	})
}

func TestReceiptsCostNothingWhileOff(t *testing.T) {
	r := rig.New(t)
	sent := want(t, r.Send(phone), ok)
	equal(t, "receiptExpected", want(t, r.Challenge(sent.ID()), ok).Data["receiptExpected"], nil)
	resend(t, r, sent.ID())
	for _, c := range r.Wire.Drain() {
		equal(t, "a call on "+c.Key, strings.HasPrefix(c.Key, "text#"), false)
	}
}
