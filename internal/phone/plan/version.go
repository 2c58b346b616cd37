package plan

import (
	"time"

	"github.com/phone-otp/phone-otp/internal/phone"
)

// libraryVersion is the release of nyaruka/phonenumbers that Updated and newerMobiles describe. A test
// fails when go.mod moves on without them.
const libraryVersion = "v1.8.1"

// Updated is when the bundled plans were last taken from their source, Google's libphonenumber.
var Updated = time.Date(2026, time.June, 1, 0, 0, 0, 0, time.UTC)

// Source names the bundled plans, for an operator.
const Source = "nyaruka/phonenumbers " + libraryVersion

// newerMobiles holds ranges that opened after Updated: The Gambia's mobiles gained two digits in 2026.
var newerMobiles = []phone.Range{"+22083XXXXXXX", "+22086XXXXXXX", "+22087XXXXXXX"}
