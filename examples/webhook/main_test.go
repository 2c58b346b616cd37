package main

import (
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/webhook"
	"github.com/phone-otp/phone-otp/internal/local"
)

func TestTheStandardsLibraryAcceptsOnlyAFreshSignatureByItsKey(t *testing.T) {
	signatures, err := webhooks.NewWebhook(local.WebhookSecret)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		secret  string
		age     time.Duration
		channel delivery.Channel
		want    string
	}{
		"the right key":   {local.WebhookSecret, 0, delivery.SMS, "+447400123456 Código <123456>"},
		"another key":     {"whsec_" + strings.Repeat("A", 32), 0, delivery.SMS, ""},
		"an old call":     {local.WebhookSecret, time.Hour, delivery.SMS, ""},
		"another channel": {local.WebhookSecret, 0, delivery.WhatsApp, ""},
	} {
		var got string
		site := httptest.NewServer(receiver(signatures, func(to, text string) error { got = to + " " + text; return nil }))
		provider := webhook.Provider{Client: site.Client(), Secret: secret.Fixed(c.secret), Now: func() time.Time { return time.Now().Add(-c.age) }}
		answer := provider.Send(t.Context(), delivery.Config{WebhookURL: site.URL}, delivery.Message{Channel: c.channel, To: "+447400123456", Text: "Código <123456>"})
		site.Close()
		if got != c.want || (answer.Result == delivery.Accepted) != (c.want != "") {
			t.Errorf("%s: the receiver sent %q, and the provider answered %+v", name, got, answer)
		}
	}
}
