package support

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// ListsTestNumber reports whether a layer of settings holds the phone as a test number. It looks at
// the layer as written, because an entry that has ended or is not in force still holds the number.
func ListsTestNumber(layer settings.Values, n phone.Number) bool {
	type entry struct{ Phone string }
	var entries []entry
	// Whatever can be read of a bad value is still worth looking through.
	_ = json.Unmarshal(layer["auth.otp_test_numbers"], &entries)
	return slices.ContainsFunc(entries, func(e entry) bool { return same(e.Phone, n) })
}

// GuardScope is the scope of an operator's block or exemption that spells out the whole phone, or "".
// It reads the whole table.
func (d Records) GuardScope(ctx context.Context, n phone.Number) (string, error) {
	entries, err := guard.Status(ctx, d.Table, d.Now)
	for _, e := range entries {
		if same(e.Scope, n) {
			return e.Scope, err
		}
	}
	return "", err
}
