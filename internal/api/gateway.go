// Package api turns API Gateway proxy events into use cases, and their results into the envelope.
package api

import (
	"cmp"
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

// route is one endpoint.
type route struct {
	name string
	// limit is the one that a public route's requests count against. A route without one is for backends.
	limit admission.Limit
	// read checks the input. It runs before the client is counted, so it must change nothing and cost little.
	read func(context.Context, *request) (job, error)
}

// job is what a good request asks for.
type job struct {
	otp.Target
	// do runs only if the client is within its limit. It gives the reply's data.
	do func(otp.Found) (object, error)
}

func (g *Gateway) handler(rt route) Handler {
	return func(ctx context.Context, event events.APIGatewayProxyRequest) (events.APIGatewayProxyResponse, error) {
		r := &request{event: &event, Call: NewCall(rt.name, &event)}
		headers := g.headers(r)
		if event.HTTPMethod == http.MethodOptions {
			return preflight(r, headers), nil
		}
		var data object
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
		ID:    rand.Text()[:8],
		Audit: &audit.Entry{Route: route, CorrelationID: uuid.NewString(), GatewayRequestID: event.RequestContext.ExtendedRequestID},
	}
}

// Run does a request's work within its time limit, and logs the outcome. An error's own text goes only to the log.
func (g *Gateway) Run(ctx context.Context, call *otp.Call, work func(context.Context) error) error {
	start, entry := time.Now(), call.Audit
	allowed := timeAllowed(ctx)
	call.SendBy = start.Add(allowed - min(timeout.Settle, allowed/4))
	ctx, cancel := context.WithTimeout(audit.With(ctx, entry), allowed)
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

func (g *Gateway) serve(ctx context.Context, rt route, r *request) (object, error) {
	if err := r.loadBody(); err != nil {
		return nil, err
	}
	// API Gateway fills this in only after checking a signature. Checking it again here keeps a
	// route that has lost its authorizer closed.
	if r.Backend = rt.limit == ""; r.Backend && r.event.RequestContext.Identity.UserArn == "" {
		return nil, errForbidden
	}
	if g.foreignPage(r) {
		return nil, errForeignPage
	}
	if err := g.prepare(ctx, r); err != nil {
		return nil, err
	}
	job, invalid := rt.read(ctx, r)
	if invalid != nil {
		// A bad request counts against its client, but not one that our own outage kept us from reading.
		if f, _ := classify(invalid); r.Backend || f.Status >= http.StatusInternalServerError {
			return nil, invalid
		}
		job.Target = otp.Target{Limit: rt.limit}
	}
	found, err := g.Service.Begin(ctx, &r.Call, job.Target)
	if err := cmp.Or(err, invalid); err != nil {
		return nil, err
	}
	return job.do(found)
}

// prepare gives the request its settings, its time and, on a public route, its client.
func (g *Gateway) prepare(ctx context.Context, r *request) error {
	err := parallel.Do(func() (err error) {
		r.Settings, err = g.Settings.Get(ctx)
		return err
	}, func() (err error) {
		if r.Backend {
			return nil
		}
		// Counting the client will need the hashing key, which a cold instance can fetch meanwhile.
		if _, err := g.Service.Keys.Current(ctx); err != nil {
			return err
		}
		r.Client, err = g.client(ctx, r)
		return err
	})
	r.Now = g.Time()
	return err
}

func timeAllowed(ctx context.Context) time.Duration {
	if deadline, ok := ctx.Deadline(); ok {
		return min(timeout.Request, time.Until(deadline)-timeout.ReplyMargin)
	}
	return timeout.Request
}
