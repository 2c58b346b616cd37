package admission

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// passGuard asks the guard. If the guard refuses on suspicion, a solved captcha lets the text through.
func (g *Gate) passGuard(ctx context.Context, call *Call, req guard.Request, captcha *captchaCheck) (guard.Decision, error) {
	mode := call.Settings.Guard.Mode
	if mode == guard.Off {
		return guard.Decision{}, nil
	}
	req.CaptchaPassed = captcha.result == captchaSolved
	decision, err := g.askGuard(ctx, call, req)
	captchaWouldHelp := err == nil && decision.Refused && decision.Suspicious && captcha.configured()
	if captchaWouldHelp && captcha.check(ctx) == captchaSolved {
		req.CaptchaPassed = true
		decision, err = g.askGuard(ctx, call, req)
	}
	if err != nil && mode == guard.Monitor {
		audit.Warn(ctx, "guard", err)
		return guard.Decision{}, nil
	}
	if err != nil {
		return guard.Decision{}, err
	}

	call.Audit.GuardReason = decision.Reason
	switch {
	case captchaWouldHelp && captcha.result.failed():
		call.Audit.Guard = audit.GuardCaptcha
		return guard.Decision{}, captcha.refusal()
	case decision.Refused:
		call.Audit.Guard = audit.GuardBlocked
		return guard.Decision{}, ErrGuard
	case decision.Flagged:
		call.Audit.Guard = audit.GuardFlagged
	default:
		call.Audit.Guard = audit.GuardAllowed
	}
	return decision, nil
}

func (g *Gate) askGuard(ctx context.Context, call *Call, req guard.Request) (guard.Decision, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout.Guard)
	defer cancel()
	return g.guard.Admit(ctx, call.Settings.Guard, req)
}

func guardRequest(call *Call, key keyring.Key, req Request) guard.Request {
	return guard.Request{
		ID: call.ID, At: call.Now, Phone: req.Phone, PhoneKey: PhoneDigest(key, req.Phone.E164),
		Charge: guard.Charge(req.Charge),
	}
}
