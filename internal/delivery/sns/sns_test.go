package sns_test

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/sns"
	"github.com/phone-otp/phone-otp/internal/local"
)

func TestCallThatNeverGetsAConnectionIsRefused(t *testing.T) {
	untrusted := httptest.NewTLSServer(http.NotFoundHandler())
	defer untrusted.Close()
	// It accepts nothing, so a TLS handshake with it hangs.
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	for _, endpoint := range []string{untrusted.URL, "https://" + silent.Addr().String()} {
		ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
		got := sns.New(local.Config(endpoint)).Send(ctx, delivery.Config{}, delivery.Message{To: "+15551234567", Text: "hi"})
		if cancel(); got != (delivery.Answer{Result: delivery.Refused, Cause: "unreachable"}) {
			t.Errorf("%s: got %+v", endpoint, got)
		}
	}
}
