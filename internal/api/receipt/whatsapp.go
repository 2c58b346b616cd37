package receipt

import (
	"strconv"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// notOnWhatsApp is Meta's error for a number with no account, or whose app or accepted terms are too old.
const notOnWhatsApp = 131026

// metaStatus is Meta's word on one message. Its id holds the phone number, so it must not be logged.
type metaStatus struct {
	ID, Status string
	Errors     []struct{ Code int }
}

// parseWhatsAppEntry reads the entry of Meta's that an event of End User Messaging Social wraps. An entry with
// no status, such as a user's reply, gives no report.
//
// A send knows only AWS's id for its message, and Meta's statuses only Meta's. The status "accepted" has both.
func parseWhatsAppEntry(awsID, text string) (reports []report, err error) {
	var entry struct {
		Changes []struct {
			Value struct{ Statuses []metaStatus }
		}
	}
	err = decode(text, &entry)
	var statuses []metaStatus
	for _, change := range entry.Changes {
		statuses = append(statuses, change.Value.Statuses...)
	}
	for _, s := range statuses {
		if s.ID != "" {
			reports = append(reports, report{alias: s.ID, receipt: s.receipt()})
		}
	}
	// Among several statuses, AWS's one id could belong to any.
	if len(statuses) == 1 {
		own := report{messageID: awsID, receipt: statuses[0].receipt()}
		if statuses[0].Status == "accepted" {
			own.alias = statuses[0].ID
			return []report{own}, err
		}
		reports = append(reports, own)
	}
	return reports, err
}

func (s metaStatus) receipt() (r delivery.Receipt) {
	switch s.Status {
	case "sent":
		r.ReachedCarrier = true
	// Meta leaves out "delivered" when the user has the chat open.
	case "delivered", "read":
		r.ReachedPhone = true
	case "failed":
		r.Failure = "other"
		for _, e := range s.Errors {
			if e.Code == notOnWhatsApp {
				return delivery.Receipt{Failure: delivery.FailedNoWhatsApp}
			}
			if e.Code > 0 && e.Code < 1_000_000 {
				r.Failure = strconv.Itoa(e.Code)
			}
		}
	}
	return r
}
