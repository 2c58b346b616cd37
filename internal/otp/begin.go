package otp

import (
	"context"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/parallel"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Target is what a request is about.
type Target struct {
	// ID names a challenge. It is "" for a request that could not be read.
	ID string
	// Limit is the one that the request counts against.
	Limit admission.Limit
	// Keyed marks a send that may be a repeat of another with this ID.
	Keyed bool
}

// Found is a challenge as a request last saw it. It may not exist.
type Found struct {
	ID     string
	record store.Record[challenge.Challenge]
	// keyed means that a caller can know the id before any reply has given it.
	keyed bool
	// failed is a message of the challenge that a receipt says did not arrive, if one was looked for.
	failed failedMessage
}

// Challenge is the state as it was last seen.
func (f *Found) Challenge() *challenge.Challenge { return &f.record.Value }

// Open reports whether the challenge may yet be verified, given a code and an attempt.
func (f *Found) Open(call *Call) bool {
	return f.Challenge().Open(call.Now) && !f.testNumberEnded(call)
}

// Begin is a request's first step, and the one place that counts it against its client's limit. It also
// reads the challenge, which changes nothing, so a throttled request spends nothing else.
func (s *Service) Begin(ctx context.Context, call *Call, t Target) (f Found, err error) {
	use := admission.Use{Limit: t.Limit}
	if t.Keyed {
		use.Key = ChallengeKey(t.ID)
	}
	if err := s.Gate.RefuseFlood(call, use); err != nil {
		return Found{}, err
	}
	count := func() error { return s.Gate.CountClient(ctx, call, use) }
	find := func() (err error) {
		if t.ID != "" {
			f, err = s.Find(ctx, call, t.ID)
		}
		return err
	}
	if !t.Keyed {
		err = parallel.Do(count, find)
		return f, err
	}
	// Only the challenge can say whether this is a repeat.
	if err := find(); err != nil {
		return Found{}, err
	}
	f.keyed, use.Repeat = true, f.Challenge().SentOrSending(call.Now)
	return f, count()
}

// Find reads a challenge.
func (s *Service) Find(ctx context.Context, call *Call, id string) (Found, error) {
	key := ChallengeKey(id)
	call.Audit.ChallengeRef = ChallengeRef(key)
	record, err := store.Read[challenge.Challenge](ctx, s.Store, key)
	if err != nil {
		return Found{}, err
	}
	if record.Value.Exists() {
		notePhone(call, &record.Value)
	}
	return Found{ID: id, record: record}, nil
}

// reread brings f up to date.
func (s *Service) reread(ctx context.Context, f *Found) error {
	record, err := store.Read[challenge.Challenge](ctx, s.Store, f.record.Key)
	if err == nil {
		f.record = record
	}
	return err
}

// notePhone puts what may be logged of a challenge into the audit line.
func notePhone(call *Call, c *challenge.Challenge) {
	e := call.Audit
	e.Purpose, e.Country, e.PhoneMask, e.Test = string(c.Purpose), c.Phone.Country, c.Phone.Mask(), c.Test
}
