package twilioverify

import (
	"context"
	"encoding/hex"
	"strings"
	"time"

	"github.com/google/uuid"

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

// currentOrNew gives the SID of the phone's open verification, or else of its next, and that challenge as far
// as it exists. Creates that race all get the same one.
func (a API) currentOrNew(ctx context.Context, r *request, n phone.Number) (string, *challenge.Challenge, error) {
	record, err := store.Read[latest](ctx, a.Service.Store, otp.LatestKey(n.E164))
	if err != nil {
		return "", nil, err
	}
	seen := record.Value
	if seen.SID != "" {
		found, err := a.Service.Find(ctx, &r.Call, seen.SID)
		// Another spelling of one phone may be a correction, so it gets a verification of its own.
		c := found.Challenge()
		if err != nil || found.Open(&r.Call) && c.Phone.E164 == n.E164 || !c.Exists() && r.Now.Before(seen.At.Add(startWithin)) {
			return seen.SID, c, err
		}
	}
	random := uuid.New()
	record, err = store.Update(ctx, a.Service.Store, record, func(l *latest) (time.Time, error) {
		if l.SID == seen.SID || l.SID == "" {
			*l = latest{"VE" + hex.EncodeToString(random[:]), r.Now}
		}
		return l.At.Add(keepLatest), nil
	})
	return record.Value.SID, new(challenge.Challenge), err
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
