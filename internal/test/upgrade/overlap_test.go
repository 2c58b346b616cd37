package upgrade

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// In each of these, one release meets what the other has stored while it waits for the provider.
var overlaps = map[string]func(one, other version){
	"a repeat shares the first text": func(one, other version) {
		repeat := other.repeatDuringText(keyed(signUp(phone)))
		c := one.issue("send", keyed(signUp(phone)))
		one.equal("the repeat's challenge and the texts", []any{(<-repeat).ID(), one.texts()}, []any{c.ID, 1})
		other.want(ok, "verify", c.right())
	},
	"a repeat is not told that a refused text went": func(one, other version) {
		one.setFate(local.Refuse)
		repeat := other.repeatDuringText(keyed(signUp(phone)))
		one.want(sendFailed, "send", keyed(signUp(phone)))
		one.equal("the repeat", (<-repeat).Key(), sendFailed)
	},
	"a first text's code works at once": func(one, other version) {
		code := one.stopDuringText(func() { one.create(phone) })
		other.check("approved", phone, code)
	},
	"a resend shuts out another, and both codes work": func(one, other version) {
		one.set("auth.otp_accept_previous_code", `false`)
		for _, typesNew := range []bool{false, true} {
			c := one.open(phone)
			code := one.stopDuringText(func() { one.resend(c) })
			other.want(cooldown, "resend", c.id())
			if typesNew {
				c.Code = code
			}
			other.want(ok, "verify", c.right())
		}
	},
	"a refused code that met a guess is not refunded": func(one, other version) {
		one.set("auth.otp_per_phone_max_per_hour", `2`)
		c := one.open(phone)
		other.want(invalid, "verify", c.wrong())
		guess := make(chan rig.Reply, 1)
		one.duringText.Store(new(func() { guess <- other.call("verify", c.wrong()) }))
		one.setFate(local.Refuse)
		one.want(sendFailed, "resend", c.id())
		one.equal("attempts", (<-guess).Error.I18nVars["attemptsRemaining"], 3)
		other.want(phoneLimit, "resend", c.id())
		other.want(ok, "verify", c.right())
	},
}

func TestRequestsOfTheTwoReleasesOverlap(t *testing.T) {
	needRelease(t)
	for name, test := range overlaps {
		t.Run(name+"/the release texts", func(t *testing.T) { s := newStack(t); test(s.old, s.today) })
		t.Run(name+"/today texts", func(t *testing.T) { s := newStack(t); test(s.today, s.old) })
	}
}

// repeatDuringText starts a send while the provider holds the next text. If the machine is too slow for
// the two to overlap, the result must be the same.
func (v version) repeatDuringText(body rig.Body) <-chan rig.Reply {
	v.want("validation.failed", "send", nil) // This starts the function.
	reply := make(chan rig.Reply, 1)
	v.duringText.Store(new(func() {
		go func() { reply <- v.call("send", body) }()
		time.Sleep(200 * time.Millisecond)
	}))
	return reply
}

// stopDuringText leaves the table as if the request had been killed while it waited for the provider. It
// returns the code that was texted.
func (s *stack) stopDuringText(request func()) (code string) {
	items := make(chan []json.RawMessage, 1)
	s.duringText.Store(new(func() { items <- must.Get(rig.Dump(s.Cloud)) }))
	request()
	s.equal("restoring the table", rig.Restore(s.Cloud, <-items), nil)
	return s.lastCode()
}
