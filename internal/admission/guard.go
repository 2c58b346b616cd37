package admission

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// passGuard asks the guard. If the guard refuses on suspicion, a solved captcha lets the text through.
func (g *Gate) passGuard(ctx context.Context, call *Call, req guard.Request, captcha *captchaCheck) (guard.Decision, error) {
	mode := call.Settings.GuardMode
	if mode == guard.Off {
		return guard.Decision{}, nil
	}
	req.CaptchaPassed = captcha.result == captchaSolved
	decision, err := g.askGuard(ctx, mode, req)
	captchaWouldHelp := err == nil && decision.Refused && decision.Suspicious && captcha.configured()
	if captchaWouldHelp && captcha.check(ctx) == captchaSolved {
		req.CaptchaPassed = true
		decision, err = g.askGuard(ctx, mode, req)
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
		return guard.Decision{}, ErrCaptcha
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

func (g *Gate) askGuard(ctx context.Context, mode guard.Mode, req guard.Request) (guard.Decision, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout.Guard)
	defer cancel()
	return g.guard.Admit(ctx, mode, req)
}

// RecordRightCode tells the guard that a text to this phone was verified. Calls with one id count once.
func (g *Gate) RecordRightCode(ctx context.Context, call *Call, id store.ChangeID, n phone.Number) error {
	ctx, cancel := context.WithTimeout(ctx, timeout.RecordRightCode)
	defer cancel()
	key, err := g.keys.Current(ctx)
	if err != nil {
		return err
	}
	req := guardRequest(call, key, n)
	req.ID = id
	return g.guard.Verified(ctx, call.Settings.GuardMode, req)
}

func guardRequest(call *Call, key keyring.Key, n phone.Number) guard.Request {
	return guard.Request{
		ID: call.ID, At: call.Now, Phone: n.E164, CallingCode: n.CallingCode, Country: n.Country, PhoneKey: PhoneDigest(key, n.E164),
	}
}
