package dynamo

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/phone-otp/phone-otp/internal/store"
)

// formats holds the format of each kind of item, by the part of its key before the first #. An item
// in another format is neither read nor written. So a later release can change one kind, and after a
// rollback only what needs that kind fails.
var formats = map[string]int64{
	"backend": 1, "budget": 1, "challenge": 1, "client": 1, "guard": 1, "operator": 1, "phone": 1, "settings": 1, "text": 1, "twilio": 1,
}

// sameFormat is part of every write's condition.
const sameFormat = "(attribute_not_exists(#format) OR #format = :format)"

func formatOf(key string) int64 {
	kind, _, _ := strings.Cut(key, "#")
	return cmp.Or(formats[kind], 1)
}

func checkFormat(attrs attributes) error {
	if found, known := numberOf(attrs["format"]), formatOf(textOf(attrs["pk"])); found != known {
		return fmt.Errorf("%w: it has format %d, and this release reads format %d", store.ErrUnreadable, found, known)
	}
	return nil
}
