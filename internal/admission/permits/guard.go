package permits

import (
	"context"
	"net/netip"
	"strings"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/admission/ledger"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// passGuard asks the guard. If the guard refuses on suspicion, a solved captcha lets the text through.
func (in *Issuer) passGuard(ctx context.Context, call *admission.Call, req guard.Request, captcha *captchaCheck) (guard.Decision, error) {
	mode := call.Settings.Guard.Mode
	if mode == settings.GuardOff {
		return guard.Decision{}, nil
	}
	req.CaptchaPassed = captcha.result == captchaSolved
	decision, err := in.askGuard(ctx, call, req)
	captchaWouldHelp := err == nil && decision.Refused && decision.Suspicious && captcha.configured()
	if captchaWouldHelp && captcha.check(ctx) == captchaSolved {
		req.CaptchaPassed = true
		decision, err = in.askGuard(ctx, call, req)
	}
	if err != nil && mode == settings.GuardMonitor {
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
		return guard.Decision{}, admission.ErrGuard
	case decision.Flagged:
		call.Audit.Guard = audit.GuardFlagged
	default:
		call.Audit.Guard = audit.GuardAllowed
	}
	return decision, nil
}

func (in *Issuer) askGuard(ctx context.Context, call *admission.Call, req guard.Request) (guard.Decision, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout.Guard)
	defer cancel()
	return in.guard.Admit(ctx, call.Settings.Guard, req)
}

func guardRequest(call *admission.Call, key keyring.Key, req admission.Request) guard.Request {
	text := guard.Request{
		ID: call.ID, At: call.Now, Phone: req.Phone, PhoneKey: admission.PhoneDigest(key, req.Phone.E164),
		Charge: ledger.Charge(req.Charge),
	}
	if call.HasClient() {
		text.Source = source(key, call.Client)
	}
	return text
}

// source names a client and its network for the guard. A network is a /16, or in IPv6 a /32, which
// is about what one provider holds.
func source(key keyring.Key, client netip.Addr) ledger.Source {
	address, bits := admission.Subscriber(client), 32
	if address.Is4() {
		bits = 16
	}
	// Operators type these, so they have no lower case and no hyphen.
	short := func(value string) string { return strings.ReplaceAll(strings.ToUpper(key.Digest(value)[:8]), "-", "_") }
	return ledger.Source{Address: short("address " + address.String()), Network: short(netip.PrefixFrom(address, bits).Masked().String())}
}
