package local

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/test/must"
)

func TestTheManualsSettingsOfferEveryChannelWithEveryFate(t *testing.T) {
	manual := regexp.MustCompile(`(?s)serve --settings '\{(.*?)\}'`).FindSubmatch(must.Get(os.ReadFile("../../docs/channels.md")))
	s := must.Get(NewServer(Options{Settings: `{"auth.otp_bcrypt_cost":4,` + string(manual[1]) + "}", Log: io.Discard}))
	ask := func(method, path, body string) string {
		return string(must.Get(io.ReadAll(Serve(s, httptest.NewRequestWithContext(t.Context(), method, path, strings.NewReader(body))).Body))) //nolint:bodyclose // It is in memory.
	}
	for fate, wants := range map[Fate]string{
		Deliver: "arrives arrives arrives", NoWhatsApp: "arrives fails arrives", Drop: "fails fails fails", OptOut: "fails fails fails",
		Refuse: "refused refused refused", Delay: "waits waits waits",
	} {
		for i, channel := range []string{"sms", "whatsapp", "call"} {
			ask("POST", "/dev/reset", "")
			ask("POST", "/dev/fate", fmt.Sprintf(`{"fate":%q}`, fate))
			var sent struct{ Data struct{ ChallengeID string } }
			reply := ask("POST", Routes["send"].Path, fmt.Sprintf(`{"phone":"+447400123456","purpose":"login-2fa","channel":%q}`, channel))
			_ = json.Unmarshal([]byte(reply), &sent)
			got, id, texts := "waits", sent.Data.ChallengeID, s.Cloud.Inbox.Texts()
			state := ask("GET", "/api/v1/auth/challenge/"+id, "")
			switch {
			case id == "":
				got = "refused"
			case strings.Contains(state, `"deliveryFailed":true`):
				got = "fails"
			case len(texts) == 1 && string(texts[0].Channel) == channel &&
				strings.Contains(ask("POST", Routes["verify"].Path, fmt.Sprintf(`{"challengeId":%q,"code":%q}`, id, texts[0].Code())), `"success":true`):
				got = "arrives"
			}
			if want := strings.Fields(wants)[i]; got != want || want != "arrives" && len(texts) > 0 {
				t.Errorf("%s with %s %s, want %s: %s %s %v", channel, fate, got, want, reply, state, texts)
			}
		}
	}
	ask("POST", "/dev/reset", "")
}
