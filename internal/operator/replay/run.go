package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Tally counts one label's traffic.
type Tally struct {
	Visits int `json:"visits"`
	// Refused counts the visits that a refusal ended.
	Refused int `json:"refused"`
	// Requests counts sends and resends, also those of a visit that had ended.
	Requests int `json:"requests"`
	// Texts counts the messages on every channel.
	Texts int `json:"texts"`
}

// Cause is a group of refused visits. Reason is the audit log's, or for the guard its guardReason.
type Cause struct {
	Label, Reason, Country string
	Channel                delivery.Channel
}

// Refusals counts the visits with one Cause, and describes the first.
type Refusals struct {
	Visits      int
	FirstID     string
	FirstAt     time.Time
	FirstClient netip.Addr
}

// Result is what the service would have done.
type Result struct {
	Labels   map[string]*Tally
	Refusals map[Cause]*Refusals
}

// visitState is how far a visit has come.
type visitState struct {
	// channel and charge are those of the newest message.
	channel       delivery.Channel
	charge        string
	texted, ended bool
}

type replayer struct {
	Result
	traffic  *Traffic
	settings *settings.Settings
	phones   []visitPhone
	gate     *admission.Gate
	states   []visitState
	now      time.Time
}

// Run replays the traffic in order of time. Now and then it tells progress how far it is.
func Run(ctx context.Context, t *Traffic, s *settings.Settings, progress func(line string)) (Result, error) {
	progress(fmt.Sprintf("Checking the phones of %d visits", len(t.visits)))
	t.sort()
	r := &replayer{
		Result:  Result{Labels: map[string]*Tally{}, Refusals: map[Cause]*Refusals{}},
		traffic: t, settings: s, phones: readPhones(t, s), states: make([]visitState, len(t.visits)),
	}
	table := newTable()
	keys, now := keyring.New(secret.Fixed("replay")), func() time.Time { return r.now }
	r.gate = admission.New(table, keys, now)
	for _, v := range t.visits {
		if r.Labels[v.Label] == nil {
			r.Labels[v.Label] = new(Tally)
		}
		r.Labels[v.Label].Visits++
	}
	for i, row := range t.rows {
		r.now = time.UnixMicro(row.micros).UTC().Truncate(time.Millisecond)
		if err := r.replay(ctx, strconv.Itoa(i), row); err != nil {
			return Result{}, err
		}
		if done := i + 1; done%100_000 == 0 || done == len(t.rows) {
			table.dropExpired(r.now)
			progress(fmt.Sprintf("Replayed %d of %d rows", done, len(t.rows)))
		}
	}
	return r.Result, nil
}

func (r *replayer) replay(ctx context.Context, id string, row row) error {
	visit, state := &r.traffic.visits[row.visit], &r.states[row.visit]
	tally := r.Labels[visit.Label]
	if row.event != Verify {
		tally.Requests++
	}
	// A right code whose text is not in the file, or was already verified, has nothing to repay.
	if state.ended || row.event == Verify && !state.texted {
		return nil
	}
	channel, number := r.channel(row), r.phones[row.visit]
	entry, err := r.request(ctx, id, row, channel)
	if r.fallsBack(row, channel, err) {
		channel = visit.Fallback
		entry, err = r.request(ctx, id+" again", row, channel)
	}
	if err == nil || errors.Is(err, store.ErrUnavailable) {
		return err
	}

	state.ended = true
	tally.Refused++
	cause := Cause{visit.Label, reason(err, entry), number.Country, channel}
	if r.Refusals[cause] == nil {
		r.Refusals[cause] = &Refusals{FirstID: visit.ID, FirstAt: r.now, FirstClient: row.client}
	}
	r.Refusals[cause].Visits++
	return nil
}

// channel is the one that a row's request is about.
func (r *replayer) channel(row row) delivery.Channel {
	named, newest := rowChannels[row.channel], r.states[row.visit].channel
	switch row.event {
	case Send:
		return cmp.Or(named, delivery.SMS)
	case Resend:
		return cmp.Or(named, newest, delivery.SMS)
	default:
		return newest
	}
}

// fallsBack reports whether a refusal on this channel offers the visit's Fallback.
func (r *replayer) fallsBack(row row, refusedOn delivery.Channel, err error) bool {
	visit := &r.traffic.visits[row.visit]
	return (errors.Is(err, admission.ErrGuard) || errors.Is(err, budget.ErrSpent)) && visit.Fallback != refusedOn &&
		slices.Contains(r.settings.Channels(r.phones[row.visit].Country, visit.purpose()), visit.Fallback)
}

func (v *Visit) purpose() challenge.Purpose {
	if v.Backend {
		return challenge.Login
	}
	return challenge.SignUp
}

// request puts one through the limits, and notes what came of it if it passes.
func (r *replayer) request(ctx context.Context, id string, row row, channel delivery.Channel) (*audit.Entry, error) {
	visit, state, number := &r.traffic.visits[row.visit], &r.states[row.visit], r.phones[row.visit]
	call := &admission.Call{ID: id, Now: r.now, Client: row.client, Settings: r.settings, Audit: new(audit.Entry)}
	req := admission.Request{
		Phone: number.Number, Channel: channel, Purpose: visit.purpose(), TestNumber: number.test, Resend: row.event == Resend, Charge: state.charge,
	}
	if visit.Backend {
		req.Allowance = admission.BackendLogin
	}
	use := admission.Use{Limit: routeLimits[row.event]}
	if row.event == Send {
		req.Charge, call.Backend = "", visit.Backend
		if visit.Fallback != "" {
			// Both tries have one idempotency key, as the element's do, so the client is counted for one send.
			use.Key = visit.ID
		}
	}

	err := r.gate.CountClient(ctx, call, use)
	switch {
	case err != nil:
	case number.invalid:
		err = errInvalidPhone
	case row.event == Verify:
		err = r.gate.RecordRightCode(ctx, call, req, func() error { return nil })
		state.texted = false
	default:
		var charge string
		if charge, err = r.text(ctx, call, req); err == nil {
			state.texted, state.channel, state.charge = true, channel, charge
			if !number.test {
				r.Labels[visit.Label].Texts++
			}
		}
	}
	return call.Audit, err
}

var errInvalidPhone = errors.New("the numbering plans refuse the phone")

var routeLimits = [...]admission.Limit{Send: admission.Sends, Resend: admission.Resends, Verify: admission.Verifies}

// text pays for one, and gives the guard's note on it.
func (r *replayer) text(ctx context.Context, call *admission.Call, req admission.Request) (charge string, err error) {
	permit, err := r.gate.Screen(call, req)
	if err != nil {
		return "", err
	}
	if err = permit.Pay(ctx); err != nil {
		permit.Refund(ctx, admission.Keep{})
	}
	return permit.Charge, err
}

func reason(err error, entry *audit.Entry) string {
	switch {
	case errors.Is(err, errInvalidPhone):
		return "validation"
	case errors.Is(err, admission.ErrGuard):
		return entry.GuardReason
	}
	return api.Reason(err)
}
