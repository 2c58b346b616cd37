package admission

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// Captcha checks a token. It gives "" for a good one, and otherwise the check that failed. An error
// means that there is no verdict.
type Captcha interface {
	Check(ctx context.Context, token string, hostnames []string, action string) (failure string, err error)
}

// captchaResult is what became of a request's token, in the audit log's words.
type captchaResult string

const (
	captchaMissing captchaResult = "missing"
	captchaWrong   captchaResult = "wrong"
	captchaSolved  captchaResult = "solved"
	// captchaUnavailable leaves the guard to decide alone, as if no captcha were configured. An outage
	// at the captcha's provider then neither locks everyone out nor lets suspects in.
	captchaUnavailable captchaResult = "unavailable"
)

// failed reports whether the client should solve a captcha and ask again.
func (r captchaResult) failed() bool { return r == captchaMissing || r == captchaWrong }

// captchaCheck is one request's captcha. A token is good for one check, so the result is kept.
type captchaCheck struct {
	verifier Captcha
	call     *Call
	token    string
	// result is empty until the token has been checked.
	result captchaResult
	// failure says why the token is wrong.
	failure string
}

func (c *captchaCheck) configured() bool {
	return c.verifier != nil && len(c.call.Settings.Captcha.Hostnames) > 0
}

// requireIfAlways enforces guard.captcha_always.
func (c *captchaCheck) requireIfAlways(ctx context.Context) error {
	switch {
	case !c.call.Settings.Captcha.Always:
	case !c.configured():
		audit.Warn(ctx, "guard.captcha_always", errors.New("the deployment has no Turnstile secret"))
	case c.check(ctx).failed():
		return c.refusal()
	}
	return nil
}

// vouches reports whether a solved captcha lifts the guard's suspicion. In monitor mode none is asked for,
// so only one that has already been checked does.
func (c *captchaCheck) vouches(ctx context.Context) bool {
	if c.configured() && c.call.Settings.Guard.Mode == settings.GuardEnforce {
		c.check(ctx)
	}
	return c.result == captchaSolved
}

func (c *captchaCheck) refusal() error {
	return fmt.Errorf("%w: %s", ErrCaptcha, cmp.Or(c.failure, "the request has no token"))
}

func (c *captchaCheck) check(ctx context.Context) captchaResult {
	if c.result == "" {
		c.result = c.ask(ctx)
		c.call.Audit.Captcha = string(c.result)
	}
	return c.result
}

func (c *captchaCheck) ask(ctx context.Context) captchaResult {
	if c.token == "" {
		return captchaMissing
	}
	want := c.call.Settings.Captcha
	switch failure, err := c.verifier.Check(ctx, c.token, want.Hostnames, want.Action); {
	case err != nil:
		audit.Warn(ctx, "captcha", err)
		return captchaUnavailable
	case failure == "":
		return captchaSolved
	default:
		c.failure = failure
		return captchaWrong
	}
}
