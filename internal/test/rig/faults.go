package rig

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"strings"
	"syscall"
	"time"
)

// Fault decides what becomes of a call. Calling deliver lets it reach its service.
type Fault func(c WireCall, r *http.Request, deliver func() *http.Response) (*http.Response, error)

// Respond is a fault that answers in the service's place, with an error in its format.
func Respond(status int, code, message string) Fault {
	return func(c WireCall, r *http.Request, _ func() *http.Response) (*http.Response, error) {
		body := fmt.Sprintf(`{"__type":%q,"message":%q}`, code, message)
		switch c.Service {
		case "sns":
			body = "<ErrorResponse><Error><Code>" + code + "</Code><Message>" + message + "</Message></Error></ErrorResponse>"
		case "twilio":
			body = fmt.Sprintf(`{"code":%s,"message":%q,"more_info":"","status":%d}`, code, message, status)
		case "turnstile":
			body = fmt.Sprintf(`{"success":false,"error-codes":[%q]}`, code)
		}
		return &http.Response{StatusCode: status, Header: http.Header{}, Body: io.NopCloser(strings.NewReader(body)), Request: r}, nil
	}
}

// After is a fault that lets the call take effect first, so that only its reply is lost.
func After(fault Fault) Fault {
	return func(c WireCall, r *http.Request, deliver func() *http.Response) (*http.Response, error) {
		_ = deliver().Body.Close()
		return fault(c, r, deliver)
	}
}

// Before is a fault that runs act first.
func Before(act func(), fault Fault) Fault {
	return func(c WireCall, r *http.Request, deliver func() *http.Response) (*http.Response, error) {
		act()
		return fault(c, r, deliver)
	}
}

// Slow delays a call and then lets it through.
func Slow(delay time.Duration) Fault {
	return Before(func() { time.Sleep(delay) }, func(_ WireCall, _ *http.Request, deliver func() *http.Response) (*http.Response, error) {
		return deliver(), nil
	})
}

// Faults that keep a call from its service.
var (
	ServerError = Respond(http.StatusInternalServerError, "InternalServerError", "try again")
	Throttled   = Respond(http.StatusBadRequest, "ThrottlingException", "slow down")

	Unreachable Fault = func(WireCall, *http.Request, func() *http.Response) (*http.Response, error) {
		return nil, &net.OpError{Op: "dial", Net: "tcp", Err: syscall.ECONNREFUSED}
	}
	Dropped Fault = func(WireCall, *http.Request, func() *http.Response) (*http.Response, error) {
		return nil, &net.OpError{Op: "read", Net: "tcp", Err: syscall.ECONNRESET}
	}
	// ConnectHangs never gets a connection, and tells that as net/http would.
	ConnectHangs Fault = func(_ WireCall, r *http.Request, _ func() *http.Response) (*http.Response, error) {
		httptrace.ContextClientTrace(r.Context()).GetConn(r.URL.Host)
		<-r.Context().Done()
		return nil, r.Context().Err()
	}
	// Hang takes real time, unless the test runs under testing/synctest.
	Hang Fault = func(_ WireCall, r *http.Request, _ func() *http.Response) (*http.Response, error) {
		<-r.Context().Done()
		return nil, r.Context().Err()
	}
)
