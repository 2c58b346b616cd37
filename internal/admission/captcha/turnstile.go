// Package captcha checks a solved Cloudflare Turnstile challenge.
package captcha

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

const endpoint = "https://challenges.cloudflare.com/turnstile/v0/siteverify"

// Turnstile asks Cloudflare about tokens.
type Turnstile struct {
	Client *http.Client
	Secret secret.Secret
}

// Solved reports whether token is a fresh solution, made on one of hostnames for this action. An
// error means that Turnstile gave no verdict, through its fault or our configuration's.
func (t Turnstile) Solved(ctx context.Context, token string, hostnames []string, action string) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout.Captcha)
	defer cancel()
	key, err := t.Secret.Get(ctx)
	if err != nil {
		return false, err
	}
	form := url.Values{"secret": {key}, "response": {token}}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, endpoint, strings.NewReader(form.Encode()))
	if err != nil {
		return false, err
	}
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	resp, err := t.Client.Do(req)
	if err != nil {
		return false, err
	}
	defer resp.Body.Close()
	var verdict struct {
		Success          bool
		Hostname, Action string
		Errors           []string `json:"error-codes"`
	}
	err = json.NewDecoder(io.LimitReader(resp.Body, 64<<10)).Decode(&verdict)
	// A 4xx without a verdict may be the token's doing, say a firewall that dislikes it. Taking that
	// for an outage would let a caller choose to skip the captcha.
	if resp.StatusCode >= http.StatusInternalServerError || err != nil && resp.StatusCode == http.StatusOK {
		return false, fmt.Errorf("no verdict from Turnstile: HTTP %d", resp.StatusCode)
	}
	for _, code := range []string{"internal-error", "missing-input-secret", "invalid-input-secret"} {
		if slices.Contains(verdict.Errors, code) {
			return false, fmt.Errorf("no verdict from Turnstile: %s", code)
		}
	}
	onOurPage := slices.ContainsFunc(hostnames, func(name string) bool { return strings.EqualFold(name, verdict.Hostname) })
	return verdict.Success && onOurPage && verdict.Action == action, nil
}
