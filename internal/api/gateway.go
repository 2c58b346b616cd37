// Package api turns API Gateway proxy events into use cases, and their results into the envelope.
package api

import (
	"context"
	"crypto/rand"
	"net/http"
	"time"

	"github.com/aws/aws-lambda-go/events"
	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/parallel"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

// Handler is one Lambda function. Every failure is a reply, so its error is always nil.
type Handler func(context.Context, events.APIGatewayProxyRequest) (events.APIGatewayProxyResponse, error)

// Gateway has what every route needs.
type Gateway struct {
	Service  *otp.Service
	Settings *settings.Live
	Log      *audit.Log
	Now      func() time.Time
	// Origins may call from a browser. "*" stands for all.
	Origins []string
	// Proxy is nil unless a trusted proxy is in front.
	Proxy *Proxy
}

// Route is one endpoint, in two halves: Read, and the Action that it gives.
type Route struct {
	Name string
	// Public routes have a limit per client. The others are for backends.
	Public bool
	// NamedChallenge, if set, gives the id of the challenge that Read will load, as the request spells it.
	NamedChallenge func(*Request) string
	// Keyed, if set, may take a request with an idempotency key, whose limit depends on what it asks for.
	// It gives the action, which must then count the request against client, or nil to leave it to Read.
	Keyed func(ctx context.Context, r *Request, client admission.ClientLimit) Action
	// Read checks the input and loads what it names. It runs while the client's limit is checked,
	// so it must change nothing and cost little. The action runs only if the client is admitted.
	Read func(context.Context, *Request) (Action, error)
}

// Action does a request's work, and gives the reply's data.
type Action func() (data any, err error)

// Handler serves a route.
func (g *Gateway) Handler(rt Route) Handler {
	return func(ctx context.Context, event events.APIGatewayProxyRequest) (events.APIGatewayProxyResponse, error) {
		r := &Request{event: &event, Call: NewCall(rt.Name, &event)}
		headers := g.headers(r)
		if event.HTTPMethod == http.MethodOptions {
			return preflight(headers), nil
		}
		var data any
		err := g.Run(ctx, &r.Call, func(ctx context.Context) (err error) {
			data, err = g.serve(ctx, rt, r)
			return err
		})
		return reply(headers, r.Audit, data, err), nil
	}
}

// NewCall gives a request its ids and its audit entry.
func NewCall(route string, event *events.APIGatewayProxyRequest) otp.Call {
	return otp.Call{
		ID:    store.ChangeID(rand.Text()[:8]),
		Audit: &audit.Entry{Route: route, CorrelationID: uuid.NewString(), GatewayRequestID: event.RequestContext.ExtendedRequestID},
	}
}

// Run does a request's work within its time limit, and logs the outcome. An error's own text goes only to the log.
func (g *Gateway) Run(ctx context.Context, call *otp.Call, work func(context.Context) error) error {
	start, entry := time.Now(), call.Audit
	ctx, cancel := context.WithTimeout(audit.With(ctx, entry), timeAllowed(ctx))
	defer cancel()
	err := parallel.Safely(func() error { return work(ctx) })
	entry.Status, entry.Reason, entry.Took = http.StatusOK, "ok", time.Since(start)
	if err != nil {
		f, reason := classify(err)
		entry.Status, entry.Reason, entry.Cause = f.Status, reason, err.Error()
	}
	g.Log.Write(ctx, g.Now(), entry)
	return err
}

// Time is the present, as exactly as a reply can give it.
func (g *Gateway) Time() time.Time { return g.Now().UTC().Truncate(time.Millisecond) }

func (g *Gateway) serve(ctx context.Context, rt Route, r *Request) (data any, err error) {
	if err := r.loadBody(); err != nil {
		return nil, err
	}
	// API Gateway fills this in only after checking a signature. Checking it again here keeps a
	// route that has lost its authorizer closed.
	if !rt.Public && r.event.RequestContext.Identity.UserArn == "" {
		return nil, errForbidden
	}
	if g.foreignPage(r) {
		return nil, errForeignPage
	}
	hasKey := rt.Keyed != nil && r.unchecked("idempotencyKey") != ""
	client, err := g.prepare(ctx, rt, r, hasKey)
	if err != nil {
		return nil, err
	}
	r.Now, r.Backend = g.Time(), !rt.Public
	if hasKey {
		if act := rt.Keyed(ctx, r, client); act != nil {
			return act()
		}
	}
	gate := g.Service.Gate
	if err := gate.KnownFull(&r.Call, client); err != nil {
		return nil, err
	}

	var act Action
	err = parallel.Do(func() error {
		return gate.AdmitClient(ctx, &r.Call, client)
	}, func() (err error) {
		act, err = rt.Read(ctx, r)
		return err
	})
	if err != nil {
		return nil, err
	}
	return act()
}

// prepare gives the request its settings and its client, and finds that client's limit, which on a backend's
// route is none. While the settings are being read, it makes the store calls that do not depend on them.
func (g *Gateway) prepare(ctx context.Context, rt Route, r *Request, hasKey bool) (client admission.ClientLimit, err error) {
	gate, reloading, last := g.Service.Gate, g.Settings.Due(), g.Settings.Last()
	err = parallel.Do(func() (err error) {
		r.Settings, err = g.Settings.Get(ctx)
		return err
	}, func() (err error) {
		if !rt.Public {
			return nil
		}
		switch r.Client, err = g.client(ctx, r); {
		case err != nil:
		case reloading && !hasKey:
			client, err = gate.CountIfNew(ctx, &r.Call, rt.Name, last)
		default:
			client, err = gate.FindClient(ctx, rt.Name, r.Client, reloading)
		}
		return err
	}, func() (err error) {
		if !reloading || rt.NamedChallenge == nil {
			return nil
		}
		if id, invalid := ParseUUID(rt.NamedChallenge(r)); invalid == nil {
			r.found, err = g.Service.Find(ctx, &r.Call, id)
		}
		return err
	})
	return client, err
}

// load reads a challenge, unless prepare has.
func (g *Gateway) load(ctx context.Context, r *Request, id string) (otp.Found, error) {
	if r.found.ID == id {
		return r.found, nil
	}
	return g.Service.Find(ctx, &r.Call, id)
}

func timeAllowed(ctx context.Context) time.Duration {
	if deadline, ok := ctx.Deadline(); ok {
		return min(timeout.Request, time.Until(deadline)-timeout.ReplyMargin)
	}
	return timeout.Request
}
