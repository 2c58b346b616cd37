// Package replay puts past traffic through the service's own client limits and admission, in memory
// and on the traffic's clock, to show who would have been refused and why.
package replay

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// Event is what a request did.
type Event uint8

// The events, in the order in which they are replayed if they share a time.
const (
	Send Event = iota
	Resend
	// Verify is a right code.
	Verify
)

// Traffic is requests, grouped into visits. Its zero value is empty.
type Traffic struct {
	visits []Visit
	rows   []row
}

// A Visit is one person's or bot's attempt to verify a phone.
type Visit struct {
	ID string
	// Phone is as the API would have been given it: a plus and digits, unless it is one that the API refuses.
	Phone string
	// Label groups visits in the result.
	Label string
	// Backend marks a second factor that a backend starts.
	Backend bool
	// Fallback, if set, is the channel that its user asks for at once, when a refusal offers it.
	Fallback delivery.Channel
}

// row is kept small, as there may be millions.
type row struct {
	client netip.Addr
	micros int64
	visit  int32
	event  Event
	// channel is a place in rowChannels.
	channel uint8
}

// rowChannels begins with the channel of a request that names none.
var rowChannels = append([]delivery.Channel{""}, delivery.Channels()...)

// AddVisit returns the visit's number, for AddRequest.
func (t *Traffic) AddVisit(v Visit) int {
	t.visits = append(t.visits, v)
	return len(t.visits) - 1
}

// AddRequest adds one request of a visit. Requests may be added in any order. With no channel, a send is
// by SMS and a resend by that of the newest message. A right code is always taken to be the newest message's.
func (t *Traffic) AddRequest(visit int, event Event, channel delivery.Channel, at time.Time, client netip.Addr) {
	//nolint:gosec // So many visits would not fit in memory.
	t.rows = append(t.rows, row{client, at.UnixMicro(), int32(visit), event, uint8(slices.Index(rowChannels, channel))})
}

// Rows counts the requests.
func (t *Traffic) Rows() int { return len(t.rows) }

// sort leaves no tie to the order of the file, so that any order gives the same result.
func (t *Traffic) sort() {
	slices.SortFunc(t.rows, func(a, b row) int {
		if a.micros != b.micros {
			return cmp.Compare(a.micros, b.micros)
		}
		return cmp.Or(cmp.Compare(a.event, b.event), strings.Compare(t.visits[a.visit].ID, t.visits[b.visit].ID),
			a.client.Compare(b.client), cmp.Compare(a.channel, b.channel))
	})
}
