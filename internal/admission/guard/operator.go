package guard

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// maxOverrides keeps their one item under 1 KB.
const maxOverrides = 30

// overridable stops at ten digits, which keeps most whole numbers out of the table.
var overridable = regexp.MustCompile(`^([A-Z]{2}|\+[1-9]\d{0,9})$`)

// Block refuses every message to a scope for a time. A scope is a country such as "GB" or the start of
// a number such as "+44740012". Where overrides overlap, the longest prefix wins, and any prefix
// wins over a country. Running functions follow within 25 seconds.
func Block(ctx context.Context, table store.Admin, name string, now time.Time, term time.Duration) error {
	return override(ctx, table, Blocked, name, now, term)
}

// Allow exempts a scope, named as for Block, from restrictions for a time. Its messages add no debt.
func Allow(ctx context.Context, table store.Admin, name string, now time.Time, term time.Duration) error {
	return override(ctx, table, Allowed, name, now, term)
}

// Unblock removes a scope's override, and its debt if it is restricted. The scope is named as
// Status names it; a country includes its pools. An override holds for every channel, and a debt for one.
func Unblock(ctx context.Context, table store.Admin, name string, now time.Time) error {
	name = canonical(name)
	r, err := store.Read[overrides](ctx, table, overridesKey)
	if err != nil {
		return err
	}
	found := r.Value.at(name, now) != ""
	if found {
		_, err := store.Update(ctx, table, r, func(o *overrides) (time.Time, error) {
			o.drop(name, now)
			return o.expiry(now), nil
		})
		if err != nil {
			return err
		}
	}
	for _, s := range scopesNamed(name) {
		entry, err := restriction(ctx, table, s, now)
		if err == nil && entry != nil {
			found, err = true, table.Delete(ctx, s.key())
		}
		if err != nil {
			return err
		}
	}
	if !found {
		return errors.New("that scope has no override or restriction of its own; name it as the status does")
	}
	return nil
}

func override(ctx context.Context, table store.Admin, state State, name string, now time.Time, term time.Duration) error {
	name = canonical(name)
	if !overridable.MatchString(name) {
		return errors.New("a scope is a two-letter country code, or + and the first one to ten digits of a number")
	}
	if term < time.Second {
		return errors.New("an override must last at least a second")
	}
	r, err := store.Read[overrides](ctx, table, overridesKey)
	if err != nil {
		return err
	}
	_, err = store.Update(ctx, table, r, func(o *overrides) (time.Time, error) {
		o.drop(name, now)
		if len((*o)[Blocked])+len((*o)[Allowed]) >= maxOverrides {
			return time.Time{}, fmt.Errorf("there are already %d overrides; unblock one, or use a shorter prefix", maxOverrides)
		}
		ends := map[string]int64{name: now.Add(term).Unix()}
		maps.Copy(ends, (*o)[state])
		*o = overrides{Blocked: (*o)[Blocked], Allowed: (*o)[Allowed]}
		(*o)[state] = ends
		return o.expiry(now), nil
	})
	return err
}

// canonical forgives case, spaces and hyphens. Only the name of a kind, as in GB/suspects, is in lower case.
func canonical(name string) string {
	name = strings.ToUpper(strings.NewReplacer(" ", "", "-", "").Replace(name))
	return nameParts.ReplaceAllStringFunc(name, func(part string) string {
		if slices.ContainsFunc(kinds, func(k *kind) bool { return strings.EqualFold(part, k.name) }) {
			return strings.ToLower(part)
		}
		return part
	})
}

var nameParts = regexp.MustCompile(`[^:/]+`)

// drop removes the override of name, and all that have ended.
func (o overrides) drop(name string, now time.Time) {
	for _, ends := range o {
		maps.DeleteFunc(ends, func(n string, end int64) bool { return n == name || end <= now.Unix() })
	}
}

func (o overrides) expiry(now time.Time) time.Time {
	last := now.Unix()
	for _, ends := range o {
		for _, end := range ends {
			last = max(last, end)
		}
	}
	return time.Unix(last, 0)
}
