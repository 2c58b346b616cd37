package delivery

import "cmp"

// The Failures that mean the same from any provider.
const (
	// FailedOptedOut is a text to a number that has replied STOP.
	FailedOptedOut   = "opted_out"
	FailedNoWhatsApp = "no_whatsapp"
	// FailedWrongKey is a call whose listener pressed another key than it asked for.
	FailedWrongKey = "wrong_key"
)

// Receipt is what a provider reported of a text after taking it, in one report or several.
// The JSON names are the storage format.
type Receipt struct {
	ReachedCarrier bool `json:"carrier,omitempty"`
	ReachedPhone   bool `json:"phone,omitempty"`
	// Failure is a word or an error code for why the text did not arrive. It is never the provider's own
	// message, which can quote the number.
	Failure string `json:"failure,omitempty"`
	// MicroUSD is the text's price in millionths of a dollar, or 0 if none was given.
	MicroUSD int64 `json:"price,omitempty"`
}

// Failed reports whether the text did not arrive. The phone's word outweighs any failure.
func (r Receipt) Failed() bool { return r.Failure != "" && !r.ReachedPhone }

// Merge adds a further report, and returns the part of it that r lacked. Nothing is ever taken back, so
// reports may come twice and in any order.
func (r *Receipt) Merge(next Receipt) (added Receipt) {
	added = Receipt{
		ReachedCarrier: (next.ReachedCarrier || next.ReachedPhone) && !r.ReachedCarrier,
		ReachedPhone:   next.ReachedPhone && !r.ReachedPhone,
		MicroUSD:       max(0, next.MicroUSD-r.MicroUSD),
	}
	if r.Failure == "" {
		added.Failure = next.Failure
	}
	r.ReachedCarrier, r.ReachedPhone = r.ReachedCarrier || added.ReachedCarrier, r.ReachedPhone || added.ReachedPhone
	r.Failure, r.MicroUSD = cmp.Or(r.Failure, added.Failure), r.MicroUSD+added.MicroUSD
	return added
}
