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
	// nameShape tells a form from a body of another kind, such as JSON.
	nameShape = regexp.MustCompile(`^[A-Za-z][\w.-]{0,39}$`)
)

// ParseSID gives a verification's SID in the spelling that is its challenge id.
func ParseSID(s string) (string, bool) {
	if !sidShape.MatchString(s) {
		return "", false
	}
	return "VE" + strings.ToLower(s[2:]), true
}

// invalid words an error as Twilio does, since apps match on that. Twilio has two spellings, and both are looked for.
func invalid(name string, why any) error {
	return api.Invalid(fmt.Sprintf("Invalid parameter `%s`. Invalid parameter: %[1]s %v", name, why))
}

// unsupported holds the parameters whose neglect would change the result: the code, the wording, a limit, or
// what a check proves. Any other that we do not read is ignored, as Twilio ignores one that it does not know.
var unsupported = []string{"CustomCode", "CustomMessage", "TemplateSid", "TemplateCustomSubstitutions", "RateLimits", "Amount", "Payee"}

// form refuses what is unsupported, and two values for one of the parameters that the caller will read.
func (r *request) form(read ...string) (url.Values, error) {
	form, err := api.URLEncodedForm(r.event)
	if err != nil {
		return nil, api.Invalid(err.Error())
	}
	for _, key := range slices.Sorted(maps.Keys(form)) {
		// Some clients write a map as RateLimits[key]=value.
		switch name, _, _ := strings.Cut(key, "["); {
		case !nameShape.MatchString(name):
			return nil, api.Invalid("body is not a URL-encoded form of Twilio's parameters")
		case len(form[key]) > 1 && slices.Contains(read, name):
			return nil, invalid(name, "is given twice")
		case slices.Contains(unsupported, name) && slices.ContainsFunc(form[key], saysSomething):
			return nil, invalid(name, "is not supported by phone-otp")
		}
	}
	return form, nil
}

// saysSomething is false for the ways in which SDKs write an option that was left empty.
func saysSomething(value string) bool {
	return !slices.Contains([]string{"", "{}", "[]", "null"}, strings.Join(strings.Fields(value), ""))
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
