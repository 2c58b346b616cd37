package permits

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/audit"
)

// Permit is leave to send one text, and the record of what that text was charged.
type Permit struct {
	issuer  *Issuer
	call    *admission.Call
	country string

	phone     limit.Charge
	guard     guard.Decision
	budget    budget.Charge
	failovers int
}

// Refund gives back every charge, after a text that definitely did not go. A refund that cannot be
// written is logged and lost, which leaves the limit stricter and never looser.
func (p *Permit) Refund(ctx context.Context) {
	audit.Warn(ctx, "refund", p.issuer.limiter.Refund(ctx, p.phone))
	audit.Warn(ctx, "refund", p.issuer.guard.Refund(ctx, p.guard))
	audit.Warn(ctx, "refund", p.issuer.budget.Refund(ctx, p.budget))
}

// Charge is what RecordRightCode needs to know of this text. The challenge keeps it.
func (p *Permit) Charge() string { return string(p.guard.Charge) }

// ChargeFailover pays for asking another provider after one whose answer was unknown, since both may
// send the text and bill for it. If the budget has room, it returns the way to refund that.
func (p *Permit) ChargeFailover(ctx context.Context) (refund func(), ok bool) {
	p.failovers++
	charge, err := p.issuer.budget.Spend(ctx, p.call.Settings.Budget, p.call.ID.Failover(p.failovers), p.country, p.call.Now)
	audit.Warn(ctx, "no failover", err)
	return func() { audit.Warn(ctx, "refund", p.issuer.budget.Refund(ctx, charge)) }, err == nil
}
