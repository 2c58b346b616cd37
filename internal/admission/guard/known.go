package guard

import (
	"context"
	"strconv"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// knownFor is how long a right code exempts its phone from restrictions.
const knownFor = 30 * day

// KnownKey names the item that remembers a verified phone, so that an erasure can delete it.
func KnownKey(phoneKey string) string { return "guard#recent#" + phoneKey }

func (g *Guard) isKnown(ctx context.Context, req Request) (bool, error) {
	until, err := store.Read[int64](ctx, g.store, KnownKey(req.PhoneKey))
	return req.At.Unix() < until.Value, err
}

func (g *Guard) remember(ctx context.Context, req Request) error {
	until := req.At.Add(knownFor).Truncate(time.Second)
	item := store.Item{Doc: strconv.AppendInt(nil, until.Unix(), 10), Version: string(req.ID)}
	_, err := g.store.Swap(ctx, KnownKey(req.PhoneKey), store.AnyVersion, item, until)
	return err
}
