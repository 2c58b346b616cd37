package replay

import (
	"runtime"
	"sync"
	"time"

	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// visitPhone is a visit's phone as the send route would have read it.
type visitPhone struct {
	phone.Number
	test, invalid bool
}

// readPhones reads every visit's phone, on all cores, since the numbering plans are slow.
func readPhones(t *Traffic, s *settings.Settings) []visitPhone {
	phones, workers := make([]visitPhone, len(t.visits)), runtime.GOMAXPROCS(0)
	var wg sync.WaitGroup
	for worker := range workers {
		wg.Go(func() {
			for _, row := range t.rows {
				if p := &phones[row.visit]; int(row.visit)%workers == worker && p.E164 == "" && !p.invalid {
					at := time.UnixMicro(row.micros)
					n, err := s.ReadPhone(t.visits[row.visit].Phone, false, "", at)
					_, test := s.TestNumber(n.E164, at)
					*p = visitPhone{n, test, err != nil}
				}
			}
		})
	}
	wg.Wait()
	return phones
}
