package twilio

import (
	"encoding/xml"
	"strings"
	"testing"
)

func TestEveryVoiceNamesTheCallerAsTextAndGivesTheCodeTwice(t *testing.T) {
	const brand, action = `</Say><Dial>{key}&"'`, "https://a.example/?a=1&call=x"
	for line := range strings.Lines(speechFile) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		tag, _, _ := strings.Cut(line, " ")
		s := speechIn(tag)
		var call struct {
			Gather struct {
				Action string `xml:"action,attr"`
				Say    []string
			}
			Code []string `xml:"Say>prosody"`
		}
		for _, twiML := range []string{s.askForKey(brand, "7", action), s.giveCode("082756"), s.refuseKey()} {
			if err := xml.Unmarshal([]byte(twiML), &call); err != nil {
				t.Fatalf("%s: %v", tag, err)
			}
		}
		if g := call.Gather; s.language != tag || g.Action != action || len(g.Say) != 2 || !strings.Contains(g.Say[0], brand) || !strings.Contains(g.Say[0], "7") ||
			len(call.Code) != 2 || !strings.Contains(call.Code[1], "0, 8, 2, 7, 5, 6") {
			t.Errorf("%s says %+v", tag, call)
		}
	}
}

func TestLanguageWithNoVoiceFallsBack(t *testing.T) {
	if got := speechIn("sw", "de").language + speechIn("sw", "ur").language + speechIn("sr-Latn").language; got != "deensr" {
		t.Errorf("got %s", got)
	}
}
