package twilio

import (
	_ "embed" // for the speech
	"fmt"
	"html"
	"strings"

	"github.com/phone-otp/phone-otp/internal/delivery/message"
)

//go:embed speech.txt
var speechFile string

// speech is one line of speech.txt. Its methods write TwiML, the XML in which Twilio takes a call's steps.
type speech struct{ language, voice, prompt, wrongKey string }

// speechIn takes the first of the languages that has a voice, or else English.
func speechIn(languages ...string) speech {
	for _, language := range languages {
		// Serbian sounds the same in either script.
		language = strings.TrimSuffix(language, "-Latn")
		for line := range strings.Lines(speechFile) {
			if f := strings.Split(strings.TrimSpace(line), " | "); f[0] == language {
				return speech{f[0], f[1], f[2], f[3]}
			}
		}
	}
	return speechIn("en")
}

// say takes XML.
func (s speech) say(content string) string {
	locale, _, _ := strings.Cut(s.voice, "-Standard")
	return fmt.Sprintf(`<Say voice="Google.%s" language="%s">%s</Say>`, s.voice, locale, content)
}

const pause = `<Pause length="1"/>`

func thenHangUp(steps string) string { return "<Response>" + steps + "<Hangup/></Response>" }

// askForKey asks twice, and takes one key, which Twilio posts to action. With no key the call ends.
func (s speech) askForKey(brand, key, action string) string {
	prompt := s.say(html.EscapeString(strings.NewReplacer("{brand}", brand, "{key}", key).Replace(s.prompt)))
	return thenHangUp(fmt.Sprintf(`<Gather input="dtmf" numDigits="1" finishOnKey="" timeout="8" method="POST" action="%s">%s<Pause length="3"/>%s</Gather>`,
		html.EscapeString(action), pause+prompt, prompt))
}

func (s speech) giveCode(code string) string {
	slowly := s.say(`<prosody rate="slow">` + html.EscapeString(message.Spoken(s.language, code)) + `</prosody>`)
	return thenHangUp(pause + slowly + pause + slowly + pause)
}

func (s speech) refuseKey() string { return thenHangUp(s.say(html.EscapeString(s.wrongKey))) }
