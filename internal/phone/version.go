package phone

import (
	"time"
)

// libraryVersion is the release of nyaruka/phonenumbers that PlansUpdated and newerMobiles describe. A test
// fails when go.mod moves on without them.
const libraryVersion = "v1.8.1"

// PlansUpdated is when the bundled plans were last taken from their source, Google's libphonenumber.
var PlansUpdated = time.Date(2026, time.June, 1, 0, 0, 0, 0, time.UTC)

// PlansSource names the bundled plans, for an operator.
const PlansSource = "nyaruka/phonenumbers " + libraryVersion

// newerMobiles holds ranges that opened after PlansUpdated: The Gambia's mobiles gained two digits in 2026.
var newerMobiles = []Range{"+22083XXXXXXX", "+22086XXXXXXX", "+22087XXXXXXX"}
