// Package local runs the service on one machine: the real handlers and adapters, on an embedded
// DynamoDB emulator and an inbox that stands in for the providers. No function links any of it.
package local

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
	minidyn "github.com/truora/minidyn/server"

	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/store/dynamo"
)

// What a local run uses in place of a deployment's names and secrets. events/env.json repeats some.
//
//nolint:gosec // They are public, and open nothing but the local server.
const (
	Table     = "phone-otp-local"
	Region    = "us-east-1"
	AccessKey = "local"
	SecretKey = "local"
	CodeKey   = "local-code-key-not-a-secret"
	JWTSecret = "local-jwt-secret-not-a-secret-0123456789"
	// TwilioVerifySecret is the password for Twilio's API.
	TwilioVerifySecret = "local"
	twilioSecret       = `{"accountSid":"AClocal","authToken":"local-twilio-token-not-a-secret"}`
	// WebhookSecret's key is "local-webhook-key-not-a-secret".
	WebhookSecret = "whsec_bG9jYWwtd2ViaG9vay1rZXktbm90LWEtc2VjcmV0"
)

// Cloud answers the calls to DynamoDB, SNS and End User Messaging at one endpoint.
type Cloud struct {
	Inbox *Inbox
	db    *minidyn.Server
}

// NewCloud starts with an empty table and inbox.
func NewCloud(now func() time.Time) (*Cloud, error) {
	c := &Cloud{Inbox: &Inbox{now: now}, db: minidyn.NewServer()}
	return c, c.Table().Create(context.Background())
}

// Table is the cloud's table, through the real adapter.
func (c *Cloud) Table() *dynamo.Table { return dynamo.New(c.Config(), Table) }

// Config points the SDK at the cloud, in process.
func (c *Cloud) Config() aws.Config {
	cfg := Config("http://127.0.0.1")
	cfg.HTTPClient = &http.Client{Transport: inProcess{c}}
	return cfg
}

// Config points the SDK at a local endpoint, with dummy credentials whatever the environment holds.
func Config(endpoint string) aws.Config {
	return aws.Config{
		Region:       Region,
		Credentials:  credentials.NewStaticCredentialsProvider(AccessKey, SecretKey, ""),
		BaseEndpoint: &endpoint,
	}
}

// Reset empties the table and the inbox.
func (c *Cloud) Reset() error {
	c.Inbox.clear()
	return c.db.ClearAllTables()
}

func (c *Cloud) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if strings.HasPrefix(r.Header.Get("X-Amz-Target"), "DynamoDB") {
		c.db.ServeHTTP(w, r)
	} else {
		c.Inbox.ServeHTTP(w, r)
	}
}

// inProcess is a transport that hands each request to a handler, whatever its host. It opens no socket.
type inProcess struct{ handler http.Handler }

// RoundTrip implements http.RoundTripper.
func (t inProcess) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	return Serve(t.handler, r), nil
}

// Serve is a handler's response to a request.
func Serve(h http.Handler, r *http.Request) *http.Response {
	recorder := httptest.NewRecorder()
	h.ServeHTTP(recorder, r)
	return recorder.Result()
}

// withTwilio is a transport that gives Twilio's requests to the inbox.
type withTwilio struct {
	inbox *Inbox
	rest  http.RoundTripper
}

// RoundTrip implements http.RoundTripper.
func (t withTwilio) RoundTrip(r *http.Request) (*http.Response, error) {
	if r.URL.Host == "api.twilio.com" {
		return inProcess{http.HandlerFunc(t.inbox.ServeTwilio)}.RoundTrip(r)
	}
	return t.rest.RoundTrip(r)
}

// loopbackClient lets a local run call the inbox in Twilio's place, and a webhook on this machine, and nothing else.
func loopbackClient(inbox *Inbox) *http.Client {
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		host, _, _ := net.SplitHostPort(address)
		if host != "localhost" && !net.ParseIP(host).IsLoopback() {
			return nil, errors.New("the local server calls only loopback addresses")
		}
		return new(net.Dialer).DialContext(ctx, network, address)
	}
	return &http.Client{Transport: withTwilio{inbox, &http.Transport{DialContext: dial}}, CheckRedirect: app.NoRedirects}
}
