package replay

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// phoneReader reads a file's phones as send-otp reads typed ones, after undoing what a spreadsheet
// does to a phone that it takes for a number. No error quotes a phone.
type phoneReader struct {
	settings *settings.Settings
	progress func(line string)

	// With no default region, digits without a plus are taken to have lost it, but only if the file
	// shows that: plusesLost is set by a mobile that can be nothing else. Until then, doubtful is the
	// first line whose phone may as well be a national number.
	plusesLost bool
	doubtful   int
	warned     bool
}

var (
	errNoRegion = errors.New(`phone has no country calling code, or may be a national number; ` +
		`write it with a plus and that code, or give "auth.otp_default_region" in --settings`)

	scientific = regexp.MustCompile(`^[+-]?\d(?:[.,]\d+)?[eE]\+?\d\d?$`)
	decimals   = regexp.MustCompile(`^(\d+)[.,]00?$`)
)

// read gives a plus and digits, or the cell as it is if the service would refuse it.
func (r *phoneReader) read(cell string, line int, at time.Time) (string, error) {
	if phone.CheckPhone(cell) == nil {
		// The numbering plans are slow, so these are left for readPhones.
		return cell, nil
	}
	if scientific.MatchString(cell) {
		return "", errors.New("phone is in scientific notation, which has lost digits; export that column as text")
	}
	text := phone.CleanPhone(decimals.ReplaceAllString(cell, "$1"))
	n, err := r.settings.ReadPhone(text, true, "", at)
	if errors.Is(err, phone.ErrNoCountry) && r.settings.DefaultRegion == "" {
		n, err = r.settings.ReadPhone("+"+text, false, "", at)
		switch national := (err != nil || !r.plusesLost) && phone.MayBeNational(text); {
		case !national:
			r.plusesLost = r.plusesLost || n.IsMobile()
		case err == nil:
			r.doubtful = cmp.Or(r.doubtful, line)
		case len(text) >= shortestPhone:
			return "", errNoRegion
		}
	}
	if err == nil {
		return n.E164, nil
	}
	if !r.warned {
		r.warned = true
		r.progress(fmt.Sprintf("Line %d: phone %v. Such a visit counts as refused, for validation.", line, err))
	}
	return cell, nil
}

// shortestPhone is the fewest digits that the API takes. Fewer are far likelier a slip than a national
// number of one of the few regions with such short ones.
const shortestPhone = 8

// same reports whether two results of read are one phone.
func (r *phoneReader) same(a, b string, at time.Time) bool {
	identity := func(text string) string {
		if n, err := r.settings.ReadPhone(text, false, "", at); err == nil {
			return phone.Identity(n.E164)
		}
		return strings.TrimPrefix(phone.CleanPhone(text), "+")
	}
	return a == b || identity(a) == identity(b)
}

func (r *phoneReader) finish() error {
	if r.doubtful > 0 && !r.plusesLost {
		return fmt.Errorf("line %d: %w", r.doubtful, errNoRegion)
	}
	return nil
}
