// Package captcha checks a solved Cloudflare Turnstile challenge.
package captcha

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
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

// verdict is Turnstile's reply.
type verdict struct {
	Success          bool
	Hostname, Action string
	Errors           []string `json:"error-codes"`
}

// Check gives "" if token is a fresh solution, made on one of hostnames or a subdomain, for this
// action or, if that is "", for any. Otherwise it names the check that failed. An error means that
// Turnstile gave no verdict, through its fault or our configuration's.
func (t Turnstile) Check(ctx context.Context, token string, hostnames []string, action string) (failure string, err error) {
	ctx, cancel := context.WithTimeout(ctx, timeout.Captcha)
	defer cancel()
	var v verdict
	var unanswered error
	found, err := t.Secret.Find(ctx, func(key string) bool {
		v, unanswered = t.ask(ctx, key, token)
		return !slices.Contains(v.Errors, "invalid-input-secret") && !slices.Contains(v.Errors, "missing-input-secret")
	})
	onOurPage := func(name string) bool {
		return strings.HasSuffix("."+strings.ToLower(v.Hostname), "."+strings.ToLower(name))
	}
	switch err = cmp.Or(err, unanswered); {
	case err != nil:
		return "", err
	case !found:
		return "", errors.New("no verdict from Turnstile: invalid-input-secret")
	case !v.Success:
		return fmt.Sprintf("Turnstile refused the token: %q", v.Errors), nil
	case !slices.ContainsFunc(hostnames, onOurPage):
		return fmt.Sprintf("the token was made on %q, which is not in guard.captcha_hostnames", v.Hostname), nil
	case action != "" && v.Action != action:
		// The page chooses the action, so it is not quoted.
		return "the token's action is not guard.captcha_action", nil
	}
	return "", nil
}

func (t Turnstile) ask(ctx context.Context, key, token string) (verdict, error) {
	form := url.Values{"secret": {key}, "response": {token}}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, endpoint, strings.NewReader(form.Encode()))
	if err != nil {
		return verdict{}, err
	}
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	resp, err := t.Client.Do(req)
	if err != nil {
		return verdict{}, err
	}
	defer resp.Body.Close()
	var v verdict
	err = json.NewDecoder(io.LimitReader(resp.Body, 64<<10)).Decode(&v)
	// Any other 4xx without a verdict may be the token's doing, say a firewall that dislikes it. Taking
	// that for an outage would let a caller choose to skip the captcha.
	status := resp.StatusCode
	if status >= http.StatusInternalServerError || status == http.StatusTooManyRequests ||
		err != nil && status < http.StatusBadRequest || slices.Contains(v.Errors, "internal-error") {
		return verdict{}, fmt.Errorf("no verdict from Turnstile: HTTP %d %q", status, v.Errors)
	}
	return v, nil
}
