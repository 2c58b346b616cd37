package receipts

import (
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/store/memory"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

func TestAReportIsCountedOnceWhicheverComesFirst(t *testing.T) {
	failed := delivery.Receipt{Failure: "blocked"}
	for _, order := range []string{"err", "rer", "rre", "ree"} {
		book, counted := Book{Store: memory.New(), Now: time.Now}, 0
		for _, step := range order {
			if step == 'e' {
				if must.Get(book.Expect(t.Context(), "id", Text{Provider: "sns"})) == failed {
					counted++
				}
			} else if text, err := book.Record(t.Context(), "id", failed); err != nil || text.News == failed {
				counted++
			}
		}
		if got := must.Get(book.Get(t.Context(), "id")); counted != 1 || got != failed {
			t.Errorf("%s (e expects, r reports): counted %d times, leaving %+v", order, counted, got)
		}
	}
}
