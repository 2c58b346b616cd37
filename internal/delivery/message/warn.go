package message

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Warnings lists what is allowed in the options but is probably not meant, each with its setting's key.
func (o Options) Warnings() (warnings []string) {
	check := func(what, text string) {
		if r, found := costlyMark(text); found {
			warnings = append(warnings, fmt.Sprintf("%s has %q (%U), which is not in the SMS alphabet. Its texts will be billed as UCS-2, "+
				"at 70 characters a segment and not 160. Use a plain space, quote or hyphen.", what, r, r))
		}
		if digits := regexp.MustCompile(`\d{4,}`).FindString(text); digits != "" {
			warnings = append(warnings, fmt.Sprintf("%s has the digits %s, which a phone's autofill may take for the code.", what, digits))
		}
		for _, m := range mistakes {
			if found := regexp.MustCompile(m.pattern).FindString(originLines().ReplaceAllString(text, "")); found != "" {
				warnings = append(warnings, fmt.Sprintf("%s has %.20s, %s", what, found, m.advice))
			}
		}
	}
	check("sms.brand", o.Brand)
	if strings.Contains(o.Brand, "{") && strings.Contains(o.Brand, "}") {
		warnings = append(warnings, "sms.brand has braces, which are texted as they stand. Placeholders work only in sms.templates.")
	}
	for _, key := range slices.Sorted(maps.Keys(o.Templates)) {
		what := fmt.Sprintf("sms.templates %q", key)
		check(what, o.Templates[key])
		for _, problem := range o.autofillProblems(o.Templates[key]) {
			warnings = append(warnings, what+" "+problem)
		}
	}
	return warnings
}

// mistakes are the habits of other tools and languages, which reach the phone as they were written.
var mistakes = []struct{ pattern, advice string }{
	{`\\+r\\+n|\\+[nr]|` + "`n", `which is texted as it stands. For a line break, write \n in the JSON, with one backslash.`},
	{`\\+(?:u[0-9a-fA-F]{4}|x[0-9a-fA-F]{2}|[t"'/])`, "an escape that is texted as it stands. Write the character itself."},
	{`[$%#@]\{(?:code|brand|minutes)\}`, "whose first character is texted too. Remove it: a placeholder needs only its braces."},
	{
		`(?i)%(?:\d\$|\(\w+\)|0?\d)?[sd]\b|%[a-z_]+%|\$[a-z_]+|\$\([a-z_]+\)|[\[<](?:code|otp|brand|minutes)[\]>]|#{4,}`,
		"which is not filled in. The placeholders are {code}, {brand} and {minutes}.",
	},
	{`(?i)</?(?:br|p|b|i|a|strong|em|span|div)(?:\s[^>]*)?/?>|&(?:[a-z]{2,6}|#\d+|#x[0-9a-f]+);`, "but a text is not HTML. Write plain text."},
	{`%(?:0[AaDd]|20)`, "but a text is not URL-encoded. Write the character itself."},
	{`[ÃÂ][\x{A0}-\x{BF}]|â€|[ÐÑ][\x{A0}-\x{BF}]|\x{FFFD}`, "a sign that it was read in the wrong encoding. Type it again, and save it as UTF-8."},
	{
		`(?:\d|\{minutes\}|\{code\})\{code\}|\{code\}(?:\d|\{minutes\})`,
		"which runs other digits into the code. Put a space between them.",
	},
}

// originLines matches the line from which browsers fill in the code.
func originLines() *regexp.Regexp { return regexp.MustCompile(`@[\w.-]+ +#\{code\}`) }

// autofillProblems finds the autofill lines that a template holds itself, where they double or defeat the settings'.
func (o Options) autofillProblems(template string) (problems []string) {
	if line := originLines().FindString(template); line != "" {
		lastLine := template[strings.LastIndex(template, "\n")+1:]
		switch {
		case o.WebOTPDomain != "":
			problems = append(problems, "has its own @host #{code} line, and sms.webotp_domain adds another. Remove the template's.")
		case o.AndroidAppHash != "" || !strings.HasPrefix(lastLine, line):
			problems = append(problems, "has an @host #{code} that will not start the text's last line, so browsers ignore it. "+
				"Remove it, and set sms.webotp_domain.")
		}
	}
	if o.AndroidAppHash != "" && strings.Contains(template, o.AndroidAppHash) {
		problems = append(problems, "has the app hash, and sms.android_app_hash adds it again. Remove the template's.")
	}
	return problems
}

// costlyMark finds a space, a punctuation mark or a symbol that alone makes a text UCS-2. A text with
// letters outside GSM-7 is UCS-2 whatever its punctuation.
func costlyMark(text string) (mark rune, found bool) {
	if strings.ContainsFunc(text, func(r rune) bool { return septets(r) == 0 && unicode.IsLetter(r) }) {
		return 0, false
	}
	for _, r := range text {
		if septets(r) == 0 {
			return r, true
		}
	}
	return 0, false
}
