// Package webhook hands messages to the operator's own gateway, signed as Standard Webhooks describes.
package webhook

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/delivery"
)

// shortestKey is the standard's minimum, in bytes.
const shortestKey = 24

// Provider is a delivery.Provider.
type Provider struct {
	// Client must not follow redirects.
	Client *http.Client
	// Secret is "whsec_" and a key in base64.
	Secret secret.Secret
	Now    func() time.Time
}

// Send implements delivery.Provider. A receiver that answers 401 sent nothing, so during a rotation it
// is safe to sign again with the other key.
func (p Provider) Send(ctx context.Context, cfg delivery.Config, m delivery.Message) delivery.Answer {
	id, answer := "msg_"+rand.Text(), delivery.Answer{Result: delivery.Refused, Cause: "secret_unavailable"}
	_, err := p.Secret.Find(ctx, func(secret string) bool {
		answer = p.post(ctx, id, secret, cfg, m)
		return answer.Cause != "http_401"
	})
	audit.Warn(ctx, "webhook", err)
	return answer
}

func (p Provider) post(ctx context.Context, id, secret string, cfg delivery.Config, m delivery.Message) delivery.Answer {
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(strings.TrimSpace(secret), "whsec_"))
	if err != nil || len(key) < shortestKey {
		return delivery.Answer{Result: delivery.Refused, Cause: "secret_malformed"}
	}
	now := p.Now()
	body, timestamp := payload(cfg, m, now), strconv.FormatInt(now.Unix(), 10)
	ctx, connection := delivery.Watch(ctx)
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, cfg.WebhookURL, bytes.NewReader(body))
	if err != nil {
		return delivery.Answer{Result: delivery.Refused, Cause: "url_malformed"}
	}
	mac := hmac.New(sha256.New, key)
	fmt.Fprintf(mac, "%s.%s.%s", id, timestamp, body)
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("Webhook-Id", id)
	req.Header.Set("Webhook-Timestamp", timestamp)
	req.Header.Set("Webhook-Signature", "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	resp, err := p.Client.Do(req)
	if err != nil {
		return connection.NoReply(err)
	}
	defer resp.Body.Close()
	return classify(resp, id)
}

func payload(cfg delivery.Config, m delivery.Message, now time.Time) []byte {
	data := map[string]any{
		"channel": m.Channel, "to": m.To, "text": m.Text, "code": m.Code, "country": m.Country, "language": m.Language,
		"expiresInSeconds": int(m.Lifetime.Seconds()),
	}
	if cfg.SenderID != "" && m.Channel == delivery.SMS {
		data["senderId"] = cfg.SenderID
	}
	if m.Brand != "" && !m.Channel.IsZero() {
		data["brand"] = m.Brand
	}
	// It holds only strings and numbers.
	body, _ := json.Marshal(map[string]any{"type": "otp.send", "timestamp": now.UTC().Format(time.RFC3339), "data": data})
	return body
}

func classify(resp *http.Response, id string) delivery.Answer {
	var body struct{ Error string }
	// The status decides. A body that cannot be read only loses the detail.
	_ = json.NewDecoder(io.LimitReader(resp.Body, 64<<10)).Decode(&body)
	cause := "http_" + strconv.Itoa(resp.StatusCode)
	switch class := resp.StatusCode / 100; {
	case class == 2:
		return delivery.AcceptedAs(id)
	case class == 4 && (body.Error == "opted_out" || body.Error == "invalid_number"):
		return delivery.Answer{Result: delivery.Undeliverable, Cause: body.Error, OptedOut: body.Error == "opted_out"}
	case class == 3, class == 4:
		return delivery.Answer{Result: delivery.Refused, Cause: cause}
	default:
		return delivery.Answer{Result: delivery.Unknown, Cause: cause}
	}
}
