package twilioverify

import (
	"context"
	"encoding/hex"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/store"
)

const (
	// startWithin is how long a new SID waits for its first text, if providers refuse the early tries.
	startWithin = time.Hour
	// keepLatest outlasts startWithin and then the longest lifetime of a code.
	keepLatest = 3 * time.Hour
)

// latest names a phone's latest verification. The JSON names are the storage format.
type latest struct {
	SID string    `json:"sid"`
	At  time.Time `json:"at"`
}

// next is the verification that a create is for.
type next struct {
	sid string
	// resend means that it is open, and has had its first message.
	resend bool
	// replaces, if set, is an open verification for another spelling of the phone. It stays the latest until
	// this one's message has gone, so that a refusal strands no code.
	replaces string
}

// nextFor finds the phone's open verification, or else a SID for a new one. Creates that race all get the same.
func (a API) nextFor(ctx context.Context, r *request, n phone.Number) (next, error) {
	record, err := store.Read[latest](ctx, a.Service.Store, otp.LatestKey(n.E164))
	if err != nil {
		return next{}, err
	}
	seen := record.Value
	if seen.SID != "" {
		found, err := a.Service.Find(ctx, &r.Call, seen.SID)
		switch c := found.Challenge(); {
		case err != nil:
			return next{}, err
		case found.Open(&r.Call) && c.Phone.E164 != n.E164 && c.AttemptsRemaining(r.Settings.Rules) > 0:
			// The user may be correcting the number.
			return next{sid: "VE" + keyring.Fingerprint(seen.SID+n.E164), replaces: seen.SID}, nil
		case found.Open(&r.Call), !c.Exists() && r.Now.Before(seen.At.Add(startWithin)):
			return next{sid: seen.SID, resend: c.MayHaveBeenSent(r.Now)}, nil
		}
	}
	random := uuid.New()
	sid, err := a.replaceLatest(ctx, r, record, seen.SID, "VE"+hex.EncodeToString(random[:]))
	return next{sid: sid}, err
}

// replaceLatest puts one SID in place of another, unless a further create has done that first. It gives the one that stands.
func (a API) replaceLatest(ctx context.Context, r *request, record store.Record[latest], old, sid string) (string, error) {
	record, err := store.Update(ctx, a.Service.Store, record, func(l *latest) (time.Time, error) {
		if l.SID == old || l.SID == "" {
			*l = latest{sid, r.Now}
		}
		return l.At.Add(keepLatest), nil
	})
	return record.Value.SID, err
}

// find reads a verification by its SID, by its phone, or by both if they agree.
func (a API) find(ctx context.Context, r *request, sid, to string) (found otp.Found, err error) {
	var n phone.Number
	if to != "" {
		if n, err = r.phone(to); err != nil {
			return otp.Found{}, err
		}
	}
	if sid == "" && to != "" {
		record, err := store.Read[latest](ctx, a.Service.Store, otp.LatestKey(n.E164))
		if err != nil {
			return otp.Found{}, err
		}
		sid = record.Value.SID
	}
	id, ok := ParseSID(sid)
	if !ok {
		return otp.Found{}, challenge.ErrNotFound
	}
	found, err = a.Service.Find(ctx, &r.Call, id)
	if err == nil && to != "" && phone.Identity(found.Challenge().Phone.E164) != phone.Identity(n.E164) {
		return otp.Found{}, challenge.ErrNotFound
	}
	return found, err
}

// findNamed reads the verification in the path.
func (a API) findNamed(ctx context.Context, r *request) (otp.Found, error) {
	if strings.HasPrefix(r.name, "+") {
		return a.find(ctx, r, "", r.name)
	}
	return a.find(ctx, r, r.name, "")
}
