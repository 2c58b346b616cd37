package settings

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// Usable is the part of the stored settings that a newly started function applies.
func Usable(deployed, stored Values) Values { return usable(deployed, stored, nil) }

// usable takes each stored key that leaves the whole valid, so that one bad key, or one from a later
// release, neither locks everyone out nor holds back a pause. A key whose value is bad falls back on
// its value in before.
func usable(deployed, stored, before Values) Values {
	if _, err := Resolve(deployed, stored); err == nil {
		return maps.Clone(stored)
	}
	good, names := Values{}, slices.Sorted(maps.Keys(stored))
	for _, layer := range []Values{stored, before} {
		// The second pass takes the keys that needed a later one.
		for _, name := range slices.Concat(names, names) {
			if good[name] != nil || layer[name] == nil {
				continue
			}
			if _, err := Resolve(deployed, good, Values{name: layer[name]}); err == nil {
				good[name] = layer[name]
			}
		}
	}
	return good
}

// Edit changes the stored settings, if the result is valid over the deployed ones. Keys that were
// already left out, and that change leaves alone, stay as they are and are not judged. When another
// operator writes first, change runs again on their result, so neither edit is lost.
func Edit(ctx context.Context, s store.Store, deployed Values, change func(stored Values)) error {
	stored, err := store.Read[Values](ctx, s, ItemKey)
	if err != nil {
		return err
	}
	_, err = store.Update(ctx, s, stored, func(values *Values) (time.Time, error) {
		before, applied := *values, Usable(deployed, *values)
		*values = Values{}
		maps.Copy(*values, before)
		change(*values)
		judged := maps.Clone(*values)
		maps.DeleteFunc(judged, func(name string, value json.RawMessage) bool {
			return applied[name] == nil && sameJSON(value, before[name])
		})
		_, err := Resolve(deployed, judged)
		return time.Time{}, err
	})
	return err
}

// sameJSON ignores spacing, which an export adds.
func sameJSON(a, b json.RawMessage) bool {
	compactA, errA := json.Marshal(a)
	compactB, errB := json.Marshal(b)
	return b != nil && errA == nil && errB == nil && bytes.Equal(compactA, compactB)
}
