package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// followCutover runs the commands in the manual's cutover list, and gives how long its exemption lasts.
func followCutover(t *testing.T, r *rig.Rig) (exempt time.Duration) {
	page := string(must.Get(os.ReadFile(rig.Path("docs/from-twilio.md"))))
	for _, set := range regexp.MustCompile(`(?m)^ +otpctl settings set (\S+) '?([^'\n]+)`).FindAllStringSubmatch(page, -1) {
		r.Store(rig.Settings{set[1]: json.RawMessage(set[2])})
	}
	allow := regexp.MustCompile(`(?m)^ +otpctl guard allow (\w+) --for (\w+)`).FindStringSubmatch(page)
	exempt = must.Get(time.ParseDuration(allow[2]))
	equal(t, "guard allow", guard.Allow(t.Context(), r.Cloud.Table(), allow[1], r.Now(), exempt), nil)
	return exempt
}

// arrive brings n American users, five a second, through Twilio's API. Three in four type their code after 30
// seconds. It counts those who are refused.
func arrive(t *testing.T, r *rig.Rig, first, n int, deviceIP bool) (refused int) {
	const typing = 30 * 5
	number := func(i int) string {
		return fmt.Sprintf("+1%s%d", []string{"201", "312", "415", "646"}[i%4], 2_000_000+i*7_654_321%7_000_000)
	}
	codes := map[int]string{}
	for i := first; i < first+n+typing; i++ {
		if i < first+n {
			// Each is on a network that the guard has never seen.
			address := map[bool]string{true: fmt.Sprintf("3fff:%x::1", i)}[deviceIP]
			if create(r.Instance, number(i), "DeviceIp", address).Key() != "pending" {
				refused++
			} else if i/4%4 != 0 {
				codes[i] = r.LastText().Code()
			}
		}
		if code, typed := codes[i-typing]; typed {
			equal(t, "a check", r.Twilio("POST /VerificationCheck", "To", number(i-typing), "Code", code).Key(), "approved")
		}
		r.Advance(time.Second / 5)
	}
	return refused
}

func TestCutoverListLetsABusyFirstDayThrough(t *testing.T) {
	for _, deviceIP := range []bool{false, true} {
		t.Run(fmt.Sprint("DeviceIp ", deviceIP), func(t *testing.T) {
			t.Parallel()
			r := rig.New(t)
			exempt := followCutover(t, r)
			refused := arrive(t, r, 0, 700, deviceIP)
			// The guard takes over, and the default budget would have run out.
			r.Advance(exempt)
			refused += arrive(t, r, 700, 400, deviceIP)
			equal(t, "refused, of 1,100", refused, 0)
		})
	}
	t.Run("without it", func(t *testing.T) {
		t.Parallel()
		equal(t, "over 5% are refused", arrive(t, rig.New(t), 0, 200, false) > 10, true)
	})
}
