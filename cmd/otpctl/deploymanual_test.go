package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/settings"
)

func manualPage(t *testing.T, name string) string {
	text, err := os.ReadFile("../../docs/" + name)
	must(t, err)
	return string(text)
}

var (
	settingsCommand = regexp.MustCompile(`(?m)^    otpctl (settings (?:set|unset) (?:[^'\n]|'[^']*')*)$`)
	shellWord       = regexp.MustCompile(`'[^']*'|\S+`)
)

func TestTheManualsSettingsCommandsRunInOrder(t *testing.T) {
	for _, name := range []string{"deploy.md", "deploy-options.md", "delivery.md", "runbook.md", "otpctl.md"} {
		page := manualPage(t, name)
		named := regexp.MustCompile(`(?m)^    export .*OTPCTL_STACK=`).FindStringIndex(page)
		if first := strings.Index(page, "\n    otpctl "); named == nil || first >= 0 && first < named[0] {
			t.Errorf("%s runs otpctl before it sets OTPCTL_STACK", name)
		}
		s := startStack(t, `"sms.allowed_countries":["US","CA"],"sms.daily_budget":500`)
		for _, command := range settingsCommand.FindAllStringSubmatch(page, -1) {
			args := shellWord.FindAllString(strings.ReplaceAll(command[1], "$ID", "notify-1"), -1)
			for i := range args {
				args[i] = strings.Trim(args[i], "'")
			}
			if strings.Contains(command[1], "unset guard.home_countries") {
				// The steps are over, and going back begins.
				contains(t, s.items(settings.ItemKey)[settings.ItemKey], "guard.home_countries", "sms.abroad_budget", "sms.known_phone_budget")
				contains(t, s.run("doctor").out, "ok budgets")
			}
			s.run(args...).ok(t)
		}
		lacks(t, s.items(settings.ItemKey)[settings.ItemKey], "guard.home_countries", "sms.abroad_budget", "sms.known_phone_budget")
	}
}

// AWS texts the sandbox's code from the account's own sender, and aws_sms reaches only a verified phone.
func TestDeploymentGetsASenderThenVerifiesAPhoneThenTextsIt(t *testing.T) {
	rest := manualPage(t, "deploy.md")
	lacks(t, rest, "sms-sandbox-phone-number")
	for _, step := range []string{
		"delivery.md#senders", "create-verified-destination-number", "send-destination-number-verification-code", "verify-destination-number",
		"AwsSms=true", "active_provider aws_sms", "otpctl smoke",
	} {
		var found bool
		if _, rest, found = strings.Cut(rest, step); !found {
			t.Fatalf("%s is missing, or comes too early", step)
		}
	}
}

func TestManualWarnsOfWhatFailsSilently(t *testing.T) {
	contains(t, manualPage(t, "delivery.md"), "request-sender-id", "30034", "set-notify-message-spend-limit-override")
	contains(t, manualPage(t, "deploy-options.md"), "misspelt parameter")
}
