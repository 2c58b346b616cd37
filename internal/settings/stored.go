package settings

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"time"

	"github.com/phone-otp/phone-otp/internal/store"
)

// Edit changes the stored settings, if the result is valid over the deployed ones. Keys that were
// already bad, and that change leaves alone, stay as they are and are judged by what takes their place.
// When another operator writes first, change runs again on their result, so neither edit is lost.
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
		for name, value := range *values {
			if !sameJSON(value, before[name]) {
				continue
			}
			if judged[name] = applied[name]; applied[name] == nil {
				delete(judged, name)
			}
		}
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
