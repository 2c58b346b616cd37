package twilio

import (
	"crypto/rand"
	"math/big"
	"net/url"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
)

// SealParameter is the query parameter that carries a Sealed.
const SealParameter = "call"

const (
	// ringSeconds ends the ringing at about the time when voicemail would answer.
	ringSeconds = "25"
	// callSeconds keeps a call within one billed minute.
	callSeconds = "60"
)

// callForm starts a call that asks for a key. Voicemail presses none, and a greeting of recorded tones has to
// guess, so the code is seldom left where a guessed PIN would reach it.
func callForm(cfg delivery.Config, m delivery.Message, authToken string, now time.Time) url.Values {
	key, _ := rand.Int(rand.Reader, big.NewInt(10)) // The system's source does not fail.
	s := speechIn(m.Language, message.Choose("", "", m.Country))
	seal := Sealed{Code: m.Code, Key: key.String(), Language: s.language, ExpiresAt: now.Add(m.Lifetime)}.seal(authToken, m.To)
	return url.Values{
		"To": {m.To}, "From": {cfg.Call.TwilioFrom}, "Timeout": {ringSeconds}, "TimeLimit": {callSeconds},
		"Twiml": {s.askForKey(m.Brand, key.String(), KeyPressURL(cfg.TwilioCallbackURL, seal))},
	}
}

// KeyPressURL adds a seal to the callback URL, which the settings have checked.
func KeyPressURL(callbackURL, seal string) string {
	u, _ := url.Parse(callbackURL)
	u.RawQuery = strings.TrimPrefix(u.RawQuery+"&"+SealParameter+"="+url.QueryEscape(seal), "&")
	return u.String()
}

// Judge is what a key press makes of the call.
func (s Sealed) Judge(pressed string, now time.Time) delivery.Receipt {
	switch {
	case !now.Before(s.ExpiresAt):
		return delivery.Receipt{Failure: "ttl_expired"}
	case pressed != s.Key:
		return delivery.Receipt{Failure: delivery.FailedWrongKey}
	}
	return delivery.Receipt{ReachedPhone: true}
}

// Reply is the TwiML that ends a call with this fate. With none, it only hangs up.
func (s Sealed) Reply(fate delivery.Receipt) string {
	switch {
	case fate.ReachedPhone:
		return speechIn(s.Language).giveCode(s.Code)
	case fate.Failure == delivery.FailedWrongKey:
		return speechIn(s.Language).refuseKey()
	}
	return thenHangUp("")
}
