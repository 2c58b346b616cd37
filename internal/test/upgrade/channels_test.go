package upgrade

import "testing"

// The release knows only SMS, and does not note which code was typed. A backend may trust SMS more than
// WhatsApp, so consume must not then take a WhatsApp code for a text.
func TestWhatsAppCodeThatTheReleaseHandlesIsNeverCalledSMS(t *testing.T) {
	needRelease(t)
	for name, c := range map[string]struct {
		// byRelease gives the code that the user types.
		byRelease func(s *stack, whatsApp issued) issued
		// mayBeSMS is false if that code came by WhatsApp.
		mayBeSMS bool
	}{
		"verified":                            {func(_ *stack, whatsApp issued) issued { return whatsApp }, false},
		"resent, and the text typed":          {(*stack).resendAsSMS, true},
		"resent, and the WhatsApp code typed": {func(s *stack, whatsApp issued) issued { s.resendAsSMS(whatsApp); return whatsApp }, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newStack(t)
			s.today.set("external.sms.webhook_url", `"`+s.site.URL+`/webhook"`)
			s.today.set("external.whatsapp.active_provider", `"webhook"`)
			s.today.set("channels.offered", `["sms","whatsapp"]`)
			whatsApp := s.today.issue("send", with(signUp(phone), "channel", "whatsapp"))
			s.equal("today's channel", s.Inbox.Texts()[0].Channel, "whatsapp")

			typed := c.byRelease(s, whatsApp)
			s.old.want(ok, "verify", typed.right())
			if got := s.today.want(ok, "consume", typed.consume("first")).Data["channel"]; got != "whatsapp" && (got != "sms" || !c.mayBeSMS) {
				t.Errorf("consume names %v", got)
			}
		})
	}
}

func (s *stack) resendAsSMS(c issued) issued {
	s.Helper()
	resent := s.old.resend(c)
	s.equal("the release's channel", s.Inbox.Texts()[0].Channel, "sms")
	return resent
}
