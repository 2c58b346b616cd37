package e2e

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const noChannel = "auth.otp.send.channel_not_available"

func sendBy(r *rig.Rig, channel, number string) rig.Reply {
	return r.Call("send", rig.Body{"phone": number, "purpose": "verify-phone-fan", "channel": channel})
}

// resendBy waits out the cooldown.
func resendBy(r *rig.Rig, channel, id string) rig.Reply {
	r.Advance(30 * time.Second)
	return r.Call("resend", rig.Body{"challengeId": id, "channel": channel})
}

func TestWhichChannelARequestGets(t *testing.T) {
	r := rig.New(t, rig.AllChannels, rig.Settings{"sms.by_country": rig.Body{
		"DE": rig.Body{"channels.offered": []string{"call", "whatsapp", "sms"}}, "FR": rig.Body{"channels.offered": []string{"call"}},
	}})
	for _, c := range []struct{ asked, number, want string }{
		{"", phone, "ok sms [sms whatsapp call]"}, {"auto", phone, "ok sms [sms whatsapp call]"}, {"call", phone, "ok call [sms whatsapp call]"},
		{"", german, "ok sms [call whatsapp sms]"}, {"auto", german, "ok whatsapp [call whatsapp sms]"},
		{"", "+33612345678", noChannel + " [call]"}, {"auto", "+33612345678", noChannel + " [call]"}, {"email", phone, badRequest + " []"},
	} {
		reply := sendBy(r, c.asked, c.number)
		got := fmt.Sprint(reply.Key(), " ", reply.Error.Channels)
		if reply.Key() == ok {
			got = fmt.Sprint("ok ", r.LastText().Channel, " ", reply.Data["channels"])
			equal(t, "the reply's channel", reply.Data["channel"], r.LastText().Channel)
		}
		equal(t, c.asked+" to "+c.number, got, c.want)
	}
	want(t, sendBy(rig.New(t), "whatsapp", phone), noChannel)
}

func TestResendMayChangeTheChannelWithinTheSameLimits(t *testing.T) {
	r := rig.New(t, rig.AllChannels)
	id, first := r.Open(phone)
	want(t, r.Call("resend", rig.Body{"challengeId": id, "channel": "whatsapp"}), cooldown)
	for _, step := range [][2]string{{"whatsapp", "whatsapp"}, {"", "whatsapp"}, {"call", "call"}} {
		want(t, resendBy(r, step[0], id), ok)
		equal(t, "channel", []any{r.LastText().Channel, r.Challenge(id).Data["channel"]}, []any{step[1], step[1]})
	}
	want(t, resendBy(r, "sms", id), capReached)
	want(t, r.Verify(id, first), invalid)
	want(t, sendBy(r, "whatsapp", phone), ok)
	want(t, sendBy(r, "call", phone), phoneLimit)
}

func TestConsumeNamesTheChannelOfTheCodeThatWasTypedAndOnlyThatOneEarns(t *testing.T) {
	for age, channel := range []string{"whatsapp", "sms"} {
		r := rig.New(t, rig.AllChannels, acceptPrevious)
		id, _ := r.Open(phone)
		want(t, resendBy(r, "whatsapp", id), ok)
		want(t, r.Verify(id, r.Cloud.Inbox.Texts()[age].Code()), ok)
		equal(t, "channel", want(t, r.Consume(id), ok).Data["channel"], channel)
		for scope, earns := range map[string]bool{"GB": channel == "sms", "whatsapp:GB": channel == "whatsapp"} {
			item, err := r.Cloud.Table().Get(t.Context(), "guard#debt#country#"+scope)
			equal(t, scope+" is repaid", []any{item.Counts["repaid"] > 0, err}, []any{earns, nil})
		}
	}
}

func TestAttackOnOneChannelLeavesTheOthersOpen(t *testing.T) {
	r := rig.New(t, rig.AllChannels)
	pump(t, r)
	equal(t, "other channels", want(t, r.Send(phone), blocked).Error.Channels, "[whatsapp call]")
	want(t, r.Verify(want(t, sendBy(r, "whatsapp", phone), ok).ID(), r.LastText().Code()), ok)
	// The phone is known only where it was proved.
	want(t, r.Send(phone), blocked)

	for i := range 18 {
		want(t, sendBy(r, "call", adjacent(500+i)), ok)
	}
	equal(t, "other channels", want(t, sendBy(r, "call", phone), blocked).Error.Channels, "[sms whatsapp]")
	equal(t, "unblocking", guard.Unblock(t.Context(), r.Cloud.Table(), "call:+447400123", r.Now()), nil)
	want(t, sendBy(r, "call", phone), ok)
	want(t, r.Send(phone), blocked)
}

func TestEachChannelHasItsOwnBudget(t *testing.T) {
	r := rig.New(t, rig.AllChannels, rig.Settings{"sms.daily_budget": 1, "whatsapp.daily_budget": 2, "call.daily_budget": 3})
	for budget, channel := range []string{"sms", "whatsapp", "call"} {
		for range budget + 1 {
			want(t, sendBy(r, channel, scattered(texts(r))), ok)
		}
		wantSpent(t, sendBy(r, channel, phone), channel+".daily_budget")
	}
}

func TestWhatHoldsForEveryChannel(t *testing.T) {
	for _, channel := range []string{"whatsapp", "call"} {
		r := rig.New(t, rig.AllChannels, testNumber(german, "424242"), rig.Settings{"sms.allowed_countries": []string{"GB"}})
		equal(t, "other channels for another country", want(t, sendBy(r, channel, "+33612345678"), notAllowed).Error.Channels, "[]")
		want(t, sendBy(r, channel, "+449012345678"), notAllowed)
		want(t, r.Verify(want(t, sendBy(r, channel, german), ok).ID(), "424242"), ok)
		equal(t, "blocking", guard.Block(t.Context(), r.Cloud.Table(), "+4474", r.Now(), time.Hour), nil)
		r.Advance(time.Minute)
		byBlock := want(t, sendBy(r, channel, phone), blocked)
		r.Store(rig.Settings{"sms.paused": true})
		equal(t, "a block and a pause look alike", want(t, sendBy(r, channel, scattered(0)), blocked).Error.Channels, byBlock.Error.Channels)
		equal(t, "messages", texts(r), 0)
	}
}

func TestServerNeverSwitchesChannelByItself(t *testing.T) {
	for key, fault := range map[string]rig.Fault{sendFailed: rig.Unreachable, notAllowed: undeliverable} {
		r := rig.New(t, rig.AllChannels, rig.Settings{"external.sms.failover": []string{"aws_sms"}})
		r.Wire.Break(fault, "webhook")
		equal(t, "other channels", want(t, r.Call("send", keyed(rig.Body{"channel": "whatsapp"}), client), key).Error.Channels, "[sms call]")
		equal(t, "messages and charges", []any{texts(r), charges(t, r)}, "[0 map[]]")
		want(t, r.Call("send", keyed(rig.Body{"channel": "sms"}), client), ok)
		equal(t, "a repeat tells what went", want(t, r.Call("send", keyed(rig.Body{"channel": "call"}), client), ok).Data["channel"], "sms")
		equal(t, "messages and sends left", []int{texts(r), sendsLeft(r)}, []int{1, 2})
	}
}

// undeliverable is a webhook's word that the number cannot be reached.
func undeliverable(_ rig.WireCall, r *http.Request, _ func() *http.Response) (*http.Response, error) {
	return &http.Response{StatusCode: http.StatusBadRequest, Body: io.NopCloser(strings.NewReader(`{"error":"invalid_number"}`)), Request: r}, nil
}

func TestSignInsUseOnlyTheChannelsNamedForThem(t *testing.T) {
	for _, purpose := range []string{"login-2fa", "sign-in"} {
		r := rig.New(t, rig.AllChannels)
		start := func(channel string) rig.Reply {
			return r.Start(phone, rig.Body{"purpose": purpose, "channel": channel})
		}
		equal(t, "other channels", want(t, start("whatsapp"), noChannel).Error.Channels, "[sms]")
		started := want(t, start("auto"), ok)
		equal(t, "channels", started.Data["channels"], "[sms]")
		want(t, resendBy(r, "call", started.ID()), noChannel)

		r.Store(rig.Settings{"auth.sign_in_channels": []string{"whatsapp", "sms"}})
		want(t, resendBy(r, "whatsapp", started.ID()), ok)
		want(t, r.Verify(started.ID(), r.LastText().Code()), ok)
		r.Store(rig.Settings{"auth.sign_in_channels": []string{"sms"}})
		want(t, r.Call("consume", rig.Body{"challengeId": started.ID(), "purpose": purpose, "phone": phone}), mismatch)
	}
}

func TestTwiliosAPITakesAnyOfferedChannelButNotAuto(t *testing.T) {
	r := rig.New(t, rig.AllChannels)
	by := func(channel string) rig.TwilioReply {
		return r.Twilio("POST /Verifications", "To", phone, "Channel", channel)
	}
	equal(t, "auto", by("auto").Key(), "400 60200")
	first, second := by("WhatsApp"), by("call")
	attempts := second.Body["send_code_attempts"].([]any)
	equal(t, "channels", []any{first.Body["channel"], second.Body["channel"], attempts[0].(map[string]any)["channel"]}, "[whatsapp call whatsapp]")
	checked := r.Twilio("POST /VerificationCheck", "To", phone, "Code", r.Cloud.Inbox.Texts()[1].Code())
	equal(t, "the check", []any{checked.Key(), checked.Body["channel"]}, "[approved whatsapp]")
}

func TestSMSWordingStaysOutOfOtherChannels(t *testing.T) {
	r := rig.New(t, rig.AllChannels, rig.Settings{"sms.brand": "Acme", "sms.webotp_domain": "app.example", "sms.templates": rig.Body{"*": "SMS {code}"}})
	line := want(t, sendBy(r, "call", phone), ok).Line
	text := r.LastText().Message
	equal(t, text, []any{strings.HasPrefix(text, "Acme: Your"), strings.Contains(text, "app.example"), line["channel"], line["Segments"]}, "[true false call <nil>]")
}
