package local

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/api/twilioverify"
	"github.com/phone-otp/phone-otp/internal/test/must"
)

func TestTwilioResourceThatWeLackIsTwiliosNotFound(t *testing.T) {
	server := must.Get(NewServer(Options{Log: io.Discard}))
	for _, path := range []string{"/v2/Services", "/v2/Services/", "/v2/Attempts"} {
		request, reply := httptest.NewRequest(http.MethodPost, path, nil), httptest.NewRecorder()
		request.SetBasicAuth(twilioverify.AccountSID, TwilioVerifySecret)
		if server.ServeHTTP(reply, request); reply.Code != 404 || !strings.Contains(reply.Body.String(), `"code":20404`) {
			t.Errorf("%s: got %d %s", path, reply.Code, reply.Body)
		}
	}
}
