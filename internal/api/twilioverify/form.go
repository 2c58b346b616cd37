package twilioverify

import (
	"fmt"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/phone"
)

var (
	sidShape = regexp.MustCompile(`^(?i)VE[0-9a-f]{32}$`)
	// nameShape is a parameter's name that is safe to repeat in an error, and so in the log.
	nameShape = regexp.MustCompile(`^[A-Za-z_.]{1,40}$`)
)

// ParseSID gives a verification's SID in the spelling that is its challenge id.
func ParseSID(s string) (string, bool) {
	if !sidShape.MatchString(s) {
		return "", false
	}
	return "VE" + strings.ToLower(s[2:]), true
}

func invalid(name string, why any) error {
	return api.Invalid(fmt.Sprint("Invalid parameter: ", name, " ", why))
}

// form refuses every parameter but the supported ones, since a caller may rely on what one would do.
func (r *request) form(supported ...string) (url.Values, error) {
	form, err := api.URLEncodedForm(r.event)
	if err != nil {
		return nil, api.Invalid(err.Error())
	}
	for _, name := range slices.Sorted(maps.Keys(form)) {
		switch values := form[name]; {
		case !nameShape.MatchString(name):
			return nil, api.Invalid("body is not a URL-encoded form of Twilio's parameters")
		case len(values) > 1:
			return nil, invalid(name, "is given twice")
		case values[0] != "" && !slices.Contains(supported, name):
			return nil, invalid(name, "is not supported by phone-otp")
		}
	}
	return form, nil
}

// phone reads To. Twilio lets spaces and punctuation pass, so this does too.
func (r *request) phone(text string) (phone.Number, error) {
	switch {
	case text == "":
		return phone.Number{}, invalid("To", "is required")
	case text[0] == ' ' && !strings.Contains(text, "+"):
		return phone.Number{}, invalid("To", "starts with a space; in a form, write its plus as %2B")
	}
	n, err := r.Settings.ReadPhone(text, true, "", r.Now)
	if err != nil {
		return phone.Number{}, invalid("To", err)
	}
	return n, nil
}
