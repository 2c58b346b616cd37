package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/auth"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/otp/outbound"
	"github.com/phone-otp/phone-otp/internal/phone"
)

const maxCaptchaToken = 2048

// Send is POST /api/v1/auth/send-otp.
func Send(g *Gateway, sender *outbound.Sender, tokens *auth.Verifier) Handler {
	return g.Handler(Route{
		Name:   admission.SendRoute,
		Public: true,
		Keyed: func(ctx context.Context, r *Request, client admission.ClientLimit) Action {
			req, key, err := publicSend(r)
			if err != nil {
				return nil
			}
			return func() (any, error) {
				// The subject is part of what the key stands for, so here the token is checked first.
				if err := bindSubject(ctx, r, tokens, &req); err != nil {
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
		Read: func(ctx context.Context, r *Request) (Action, error) {
			req, _, err := publicSend(r)
			return func() (any, error) {
				if err := bindSubject(ctx, r, tokens, &req); err != nil {
					return nil, err
				}
				view, err := sender.Send(ctx, &r.Call, req)
				return sent(view), err
			}, err
		},
	})
}

// publicSend reads send-otp's body. The key is "" if it has no idempotency key.
func publicSend(r *Request) (req otp.SendRequest, key string, err error) {
	f, err := r.Form()
	if err != nil {
		return req, "", err
	}
	req, key = sendFields(r, f)
	if req.Purpose != "" && !slices.Contains(r.Settings.PublicPurposes, req.Purpose) {
		f.Refuse("purpose is not in auth.public_purposes, so only a backend can start it")
	}
	return req, key, f.Err()
}

// sendFields reads what send-otp and start-challenge share.
func sendFields(r *Request, f *Form) (req otp.SendRequest, key string) {
	region := Field(f, "region", Optional, region)
	req = otp.SendRequest{
		Phone:        Field(f, "phone", Required, r.Phone(r.Settings.LenientInput || region != "", region)),
		Purpose:      Field(f, "purpose", Required, ParsePurpose),
		CaptchaToken: Field(f, "captchaToken", Optional, UpTo(maxCaptchaToken)),
	}
	req.Language = message.Choose(Field(f, "locale", Optional, UpTo(MaxBody)), r.Header("Accept-Language"), req.Phone.Country)
	r.Audit.Purpose = string(req.Purpose)
	return req, Field(f, "idempotencyKey", Optional, randomUUID)
}

// sent adds the whole phone, which only the sender may see: the holder of an id gets the mask.
func sent(v otp.View) Object {
	data := Issued(v)
	data["phone"] = v.Phone.E164
	return data
}

// bindSubject checks the bearer token of a purpose that needs one.
func bindSubject(ctx context.Context, r *Request, tokens *auth.Verifier, req *otp.SendRequest) (err error) {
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
	id, err := ParseUUID(s)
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
