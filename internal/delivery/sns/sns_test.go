package sns_test

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/sns"
	"github.com/phone-otp/phone-otp/internal/local"
)

// Over a real socket, net/http has retries of its own, on a connection that it has used before.
func TestConnectionThatDropsIsNotAskedAgain(t *testing.T) {
	var calls atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if calls.Add(1) > 1 {
			panic(http.ErrAbortHandler)
		}
		_, _ = w.Write([]byte(`<PublishResponse><PublishResult><MessageId>m-1</MessageId></PublishResult></PublishResponse>`))
	}))
	cfg := local.Config(server.URL)
	cfg.RetryMaxAttempts = 5 // As AWS_MAX_ATTEMPTS would.
	provider := sns.New(cfg)
	expect := func(want delivery.Answer, wantCalls int32) {
		t.Helper()
		if got := provider.Send(t.Context(), delivery.Config{}, delivery.Message{To: "+15551234567", Text: "hi"}); got != want || calls.Load() != wantCalls {
			t.Errorf("got %+v after %d calls, want %+v after %d", got, calls.Load(), want, wantCalls)
		}
	}
	expect(delivery.Answer{Result: delivery.Accepted, MessageID: "m-1"}, 1)
	expect(delivery.Answer{Result: delivery.Unknown, Cause: "connection_lost"}, 2)
	server.Close()
	expect(delivery.Answer{Result: delivery.Refused, Cause: "unreachable"}, 2)
}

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
