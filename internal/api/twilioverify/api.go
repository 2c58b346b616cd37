// Package twilioverify serves the part of Twilio Verify's API that verifies phones, over the same
// use cases as our own routes.
//
// A verification is a challenge whose id is its SID. Our own routes take only UUIDs and these only SIDs,
// so neither can reach the other's challenges.
package twilioverify

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/auth"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// A deployment is one account with one service, so these need not differ between deployments.
const (
	AccountSID = "AC00000000000000000000000000000000"
	ServiceSID = "VA00000000000000000000000000000000"

	servicePath = "/v2/Services/" + ServiceSID
	// maxSends is Twilio's limit for one verification.
	maxSends = 5
)

// API is the function.
type API struct {
	*api.Gateway
	// Password stands in for the account's auth token.
	Password secret.Secret
}

type request struct {
	otp.Call
	event *events.APIGatewayProxyRequest
	// name is the last part of the path of one verification: its SID or its phone.
	name string
	// status and body are the reply. An operation that sets them and also fails, as a wrong code does,
	// is logged as a failure and answered with them.
	status int
	body   object
}

type operation func(API, context.Context, *request) error

// Handle is an api.Handler.
func (a API) Handle(ctx context.Context, event events.APIGatewayProxyRequest) (events.APIGatewayProxyResponse, error) {
	route, name, operate := resolve(&event)
	r := &request{Call: api.NewCall(route, &event), event: &event, name: name}
	r.Audit.API = "twilio"
	err := a.Run(ctx, &r.Call, func(ctx context.Context) error {
		if err := a.authenticate(ctx, &event); err != nil {
			return err
		}
		if operate == nil {
			return fmt.Errorf("%w: no such resource or method", challenge.ErrNotFound)
		}
		if err := a.prepare(ctx, r); err != nil {
			return err
		}
		return operate(a, ctx, r)
	})
	return r.response(err), nil
}

// resolve gives a request's operation, and the nearest of our own routes for the log.
func resolve(event *events.APIGatewayProxyRequest) (route, name string, _ operation) {
	_, rest, ours := strings.Cut(event.Path, servicePath)
	if encoded, one := strings.CutPrefix(rest, "/Verifications/"); one {
		rest = "/Verifications/NAME"
		name, _ = url.PathUnescape(encoded)
	}
	switch call := event.HTTPMethod + " " + rest; {
	case !ours:
	case call == "GET ":
		return "service", "", API.service
	case call == "POST /Verifications":
		return "send", "", API.create
	case call == "POST /VerificationCheck":
		return "verify", "", API.check
	case call == "GET /Verifications/NAME":
		return "challenge", name, API.fetch
	case call == "POST /Verifications/NAME":
		return "cancel", name, API.cancel
	}
	return "service", "", nil
}

func (a API) authenticate(ctx context.Context, event *events.APIGatewayProxyRequest) error {
	user, password, _ := (&http.Request{Header: http.Header{"Authorization": {api.Header(event, "Authorization")}}}).BasicAuth()
	if user != AccountSID {
		return fmt.Errorf("%w: the user name is not the account SID", auth.ErrUnauthorized)
	}
	known, err := a.Password.Find(ctx, secret.Equals(password))
	if !known {
		return cmp.Or(err, fmt.Errorf("%w: the password is neither the current nor the previous secret", auth.ErrUnauthorized))
	}
	return nil
}

// prepare gives the request the settings, with Twilio's rules for a repeated create in place of ours for a resend.
func (a API) prepare(ctx context.Context, r *request) error {
	shared, err := a.Settings.Get(ctx)
	if err != nil {
		return err
	}
	own := *shared
	own.Rules = challenge.Rules{TTL: shared.Rules.TTL, MaxAttempts: shared.Rules.MaxAttempts, MaxResends: maxSends - 1, ResendAddsCode: true}
	r.Settings, r.Now, r.Backend = &own, a.Time(), true
	return nil
}
