package upgrade

import (
	"encoding/json"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// restricted is what an operator of the release has stored, and newer is the same after taking up every
// setting and value that the release does not know.
const (
	restricted = `{"auth.public_purposes":["verify-phone-fan"], "sms.allowed_countries":["US","CA","BR"],
		"sms.by_country":{"BR":{"sms.brand":"Loja"}}}`
	newer = `{"auth.public_purposes":["verify-phone-fan","sign-in"], "sms.allowed_countries":["US","CA","BR"],
		"sms.by_country":{"BR":{"sms.brand":"Loja", "channels.offered":["whatsapp","sms"], "sms.templates":{"pt-BR/sign-in":"Entre com {code}"}}},
		"sms.templates":{"en/sign-in":"Sign in with {code}"}, "sms.extra_mobile_ranges":["CA:+1273XXXXXXX"],
		"guard.home_countries":["US"], "sms.abroad_budget":100, "sms.known_phone_budget":100,
		"auth.sign_in_channels":["sms","whatsapp"], "whatsapp.daily_budget":50, "call.daily_budget":50, "channels.offered":["sms","whatsapp"],
		"external.whatsapp.active_provider":"aws", "external.whatsapp.aws_phone_number_id":"phone-number-id-1",
		"external.whatsapp.meta_api_version":"v24.0", "external.whatsapp.template_name":"code", "external.whatsapp.template_languages":["en"],
		"external.whatsapp.twilio_from":"+14155550100", "external.whatsapp.twilio_content_sids":{},
		"external.call.active_provider":"", "external.call.twilio_from":"+14155550100"}`
)

func TestGoingBackKeepsTheRestrictions(t *testing.T) {
	needRelease(t)
	for name, c := range map[string]struct {
		goBack func(s *stack, saved string)
		// closedPurpose is the reply to a purpose that is not public.
		closedPurpose string
	}{
		"with the file saved at the upgrade": {(*stack).restore, "validation.failed"},
		"with no file":                       {func(s *stack, _ string) { s.goBack() }, "validation.failed"},
		"without the manual's steps":         {func(*stack, string) {}, ok},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newStack(t)
			s.restore(restricted)
			saved := s.old.otpctl("settings", "export")
			s.restore(newer)
			c.goBack(s, saved)

			s.old.want(c.closedPurpose, "send", with(signUp("+14155552671"), "purpose", "login-2fa"))
			if c.closedPurpose == ok {
				return // That is why the steps matter.
			}
			s.old.otpctl("settings", "get") // It fails if any is not valid.
			s.old.want("auth.otp.send.destination_not_allowed", "send", signUp("+447500000001"))
			s.old.open("+5511961234567")
			s.equal("Brazil keeps its brand", strings.Contains(s.Inbox.Texts()[0].Message, "Loja"), true)
		})
	}
}

// With the test above, this shows that the manual's steps leave out no new setting.
func TestNewerSettingsUseEveryNewKey(t *testing.T) {
	needRelease(t)
	released := must.Get(settings.Parse([]byte(newStack(t).old.otpctl("settings", "get", "--json"))))
	used := must.Get(settings.Parse([]byte(newer)))
	for key := range settings.Defaults() {
		if released[key] == nil && used[key] == nil {
			t.Errorf("add %s to newer, and to Going back in docs/deploy.md", key)
		}
	}
}

// goBack takes the manual's steps for an operator who has no file from the release.
func (s *stack) goBack() {
	s.Helper()
	_, manual, _ := strings.Cut(string(must.Get(os.ReadFile(rig.Path("docs/deploy.md")))), "### Going back")
	unset := regexp.MustCompile(`otpctl (settings unset .*)`).FindStringSubmatch(manual)[1]
	s.today.otpctl(strings.Fields(unset)...)

	var exported map[string]any
	s.equal("reading the export", json.Unmarshal([]byte(s.today.otpctl("settings", "export")), &exported), nil)
	takeOut(exported, manual)
	countries, _ := exported["sms.by_country"].(map[string]any)
	for _, country := range countries {
		takeOut(country.(map[string]any), manual)
	}
	s.restore(string(must.Get(json.Marshal(exported))))
}

// takeOut edits settings as the manual's table says, by the names that it quotes in each row.
func takeOut(values map[string]any, manual string) {
	quoted := func(row string) (names []string) {
		cell := regexp.MustCompile(`(?m)^\| ` + regexp.QuoteMeta(row) + `[^|]*\|(.*)`).FindStringSubmatch(manual)[1]
		for _, match := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(cell, -1) {
			names = append(names, match[1])
		}
		return names
	}
	for _, pattern := range quoted("The top level") {
		maps.DeleteFunc(values, func(key string, _ any) bool { return must.Get(path.Match(pattern, key)) })
	}
	if purposes, set := values["auth.public_purposes"].([]any); set {
		values["auth.public_purposes"] = slices.DeleteFunc(purposes, func(p any) bool {
			return slices.Contains(quoted("`auth.public_purposes`"), p.(string))
		})
	}
	templates, _ := values["sms.templates"].(map[string]any)
	maps.DeleteFunc(templates, func(key string, _ any) bool { return strings.HasSuffix(key, quoted("`sms.templates`")[0]) })
	ranges, _ := values["sms.extra_mobile_ranges"].([]any)
	for i, entry := range ranges {
		ranges[i] = strings.TrimPrefix(entry.(string), quoted("`sms.extra_mobile_ranges`")[0])
	}
}

// restore makes these the only stored settings, with today's otpctl.
func (s *stack) restore(values string) {
	s.Helper()
	file := filepath.Join(s.TempDir(), "settings.json")
	s.equal("writing the file", os.WriteFile(file, []byte(values), 0o600), nil)
	s.today.otpctl("settings", "import", "--replace", file)
}
