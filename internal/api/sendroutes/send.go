// Package sendroutes holds the routes that text: send-otp, resend-otp and start-challenge.
package sendroutes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/auth"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/otp/outbound"
	"github.com/phone-otp/phone-otp/internal/phone"
)

const maxCaptchaToken = 2048

// Tokens checks bearer tokens. A bad one gives auth.ErrUnauthorized.
type Tokens interface {
	Subject(ctx context.Context, token string, now time.Time) (string, error)
}

// Readers read the parts of a request that only the routes which start a challenge have.
type Readers struct {
	Phones phone.Reader
	// Tokens is nil if the deployment has no issuer.
	Tokens   Tokens
	Language func(locale, acceptLanguage, country string) string
}

// Send is POST /api/v1/auth/send-otp.
func Send(g *api.Gateway, sender *outbound.Sender, in Readers) api.Handler {
	return g.Handler(api.Route{
		Name:   admission.SendRoute,
		Public: true,
		Keyed: func(ctx context.Context, r *api.Request, client admission.ClientLimit) api.Action {
			req, key, err := publicSend(r, in)
			if err != nil {
				return nil
			}
			return func() (any, error) {
				// The subject is part of what the key stands for, so here the token is checked first.
				if err := bindSubject(ctx, r, in.Tokens, &req); err != nil {
					gate := g.Service.Gate
					if full := gate.KnownFull(&r.Call, client); full != nil {
						return nil, full
					}
					return nil, cmp.Or(gate.AdmitClient(ctx, &r.Call, client), err)
				}
				view, err := sender.SendOnce(ctx, &r.Call, req, key, client)
				return sent(view), err
			}
		},
		Read: func(ctx context.Context, r *api.Request) (api.Action, error) {
			req, _, err := publicSend(r, in)
			return func() (any, error) {
				if err := bindSubject(ctx, r, in.Tokens, &req); err != nil {
					return nil, err
				}
				view, err := sender.Send(ctx, &r.Call, req)
				return sent(view), err
			}, err
		},
	})
}

// publicSend reads send-otp's body. The key is "" if it has no idempotency key.
func publicSend(r *api.Request, in Readers) (req otp.SendRequest, key string, err error) {
	f, err := r.Form()
	if err != nil {
		return req, "", err
	}
	req, key = sendFields(r, f, in)
	if req.Purpose != "" && !slices.Contains(r.Settings.PublicPurposes, req.Purpose) {
		f.Refuse("purpose is not in auth.public_purposes, so only a backend can start it")
	}
	return req, key, f.Err()
}

// sendFields reads what send-otp and start-challenge share.
func sendFields(r *api.Request, f *api.Form, in Readers) (req otp.SendRequest, key string) {
	region := api.Field(f, "region", api.Optional, region)
	req = otp.SendRequest{
		Phone:        api.Field(f, "phone", api.Required, r.Phone(in.Phones, r.Settings.LenientInput || region != "", region)),
		Purpose:      api.Field(f, "purpose", api.Required, api.ParsePurpose),
		CaptchaToken: api.Field(f, "captchaToken", api.Optional, api.UpTo(maxCaptchaToken)),
	}
	req.Language = in.Language(api.Field(f, "locale", api.Optional, api.UpTo(api.MaxBody)), r.Header("Accept-Language"), req.Phone.Country)
	r.Audit.Purpose = string(req.Purpose)
	return req, api.Field(f, "idempotencyKey", api.Optional, randomUUID)
}

// sent adds the whole phone, which only the sender may see: the holder of an id gets the mask.
func sent(v otp.View) api.Object {
	data := api.Issued(v)
	data["phone"] = v.Phone.E164
	return data
}

// bindSubject checks the bearer token of a purpose that needs one.
func bindSubject(ctx context.Context, r *api.Request, tokens Tokens, req *otp.SendRequest) (err error) {
	scheme, token, _ := strings.Cut(r.Header("Authorization"), " ")
	switch {
	case !req.Purpose.SignedIn():
		return nil
	case tokens == nil:
		return fmt.Errorf("%w: the deployment has no token issuer or secret", auth.ErrUnauthorized)
	case !strings.EqualFold(scheme, "Bearer"):
		return fmt.Errorf("%w: no bearer token", auth.ErrUnauthorized)
	}
	req.Subject, err = tokens.Subject(ctx, strings.TrimSpace(token), r.Now)
	return err
}

// randomUUID refuses the two that a library gives when it was never asked for a random one. Every
// user would share such a key, and anyone could work out their challenge ids from it.
func randomUUID(s string) (string, error) {
	id, err := api.ParseUUID(s)
	if id == uuid.Nil.String() || id == uuid.Max.String() {
		return "", errors.New("must be a random UUID")
	}
	return id, err
}

// region takes "" for none, as a form with nothing chosen gives it.
func region(s string) (string, error) {
	if s == "" {
		return "", nil
	}
	return phone.CheckRegion(s)
}
