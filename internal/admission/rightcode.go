package admission

import (
	"context"
	"math"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// RecordRightCode runs confirm, which uses up the challenge. Only if that succeeds does it repay the guard
// for the message with req.Charge and raise the client's limits, so a code sent many times at once earns
// once. It returns confirm's error; a failure of its own is only logged.
func (g *Gate) RecordRightCode(ctx context.Context, call *Call, req Request, confirm func() error) error {
	const what = "recording the right code"
	key, err := g.keys.Current(ctx)
	if err != nil || req.TestNumber {
		audit.Warn(ctx, what, err)
		return confirm()
	}
	var owed guard.Repayment
	err = g.store.Together(confirm, func() error {
		ctx, cancel := context.WithTimeout(ctx, timeout.RecordRightCode)
		defer cancel()
		owed = g.guard.Owed(ctx, call.Settings, guardRequest(call, key, req))
		return nil
	})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, timeout.RecordRightCode)
	defer cancel()
	audit.Warn(ctx, what, g.store.Together(
		func() error { return g.guard.Repay(ctx, owed) },
		func() error { return g.earn(ctx, call, key) },
	))
	return nil
}

// earn notes a right code, which raises its client's limits.
func (g *Gate) earn(ctx context.Context, call *Call, key keyring.Key) error {
	if call.Settings.Throttles.EarnedPerVerification == 0 || !call.hasClient() {
		return nil
	}
	_, err := g.limiter.Spend(ctx, rightCodes.key(key, call.Client), call.ID, limit.Rate{Count: math.MaxInt, Per: earnedFor})
	return err
}
