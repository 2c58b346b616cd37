package api

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/auth"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/phone"
)

const maxCaptchaToken = 2048

// Tokens checks bearer tokens. A bad one gives auth.ErrUnauthorized.
type Tokens interface {
	Subject(ctx context.Context, token string, now time.Time) (string, error)
}

// Sender is outbound.Sender, which the functions that text nothing do not link.
type Sender interface {
	Send(ctx context.Context, call *otp.Call, req otp.SendRequest) (otp.View, error)
	SendOnce(ctx context.Context, call *otp.Call, req otp.SendRequest, key string, client admission.ClientLimit) (otp.View, error)
	Resend(ctx context.Context, call *otp.Call, f otp.Found, captchaToken string) (otp.View, error)
}

// SendReaders read the parts of a request that only the routes which start a challenge have.
type SendReaders struct {
	Phones phone.Reader
	// Tokens is nil if the deployment has no issuer.
	Tokens   Tokens
	Language func(locale, acceptLanguage, country string) string
}

// Send is POST /api/v1/auth/send-otp.
func (g *Gateway) Send(sender Sender, in SendReaders) Handler {
	return g.handler(route{
		name:   admission.SendRoute,
		public: true,
		keyed: func(ctx context.Context, r *request, client admission.ClientLimit) action {
			req, key, err := r.publicSend(in)
			if err != nil {
				return nil
			}
			return func() (any, error) {
				// The subject is part of what the key stands for, so here the token is checked first.
				if err := r.bindSubject(ctx, in.Tokens, &req); err != nil {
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
		read: func(ctx context.Context, r *request) (action, error) {
			req, _, err := r.publicSend(in)
			return func() (any, error) {
				if err := r.bindSubject(ctx, in.Tokens, &req); err != nil {
					return nil, err
				}
				view, err := sender.Send(ctx, &r.Call, req)
				return sent(view), err
			}, err
		},
	})
}

// publicSend reads send-otp's body. The key is "" if it has no idempotency key.
func (r *request) publicSend(in SendReaders) (req otp.SendRequest, key string, err error) {
	f, err := r.form()
	if err != nil {
		return req, "", err
	}
	req, key = r.sendFields(f, in)
	if req.Purpose != "" && !slices.Contains(r.Settings.PublicPurposes, req.Purpose) {
		f.problems = append(f.problems, "purpose is not in auth.public_purposes, so only a backend can start it")
	}
	return req, key, f.err()
}

// sendFields reads what send-otp and start-challenge share.
func (r *request) sendFields(f *form, in SendReaders) (req otp.SendRequest, key string) {
	region := field(f, "region", optional, region)
	req = otp.SendRequest{
		Phone:        field(f, "phone", required, r.phone(in.Phones, r.Settings.LenientInput || region != "", region)),
		Purpose:      field(f, "purpose", required, purpose),
		CaptchaToken: field(f, "captchaToken", optional, upTo(maxCaptchaToken)),
	}
	req.Language = in.Language(field(f, "locale", optional, upTo(MaxBody)), r.header("Accept-Language"), req.Phone.Country)
	r.Audit.Purpose = string(req.Purpose)
	return req, field(f, "idempotencyKey", optional, randomUUID)
}

// Resend is POST /api/v1/auth/resend-otp.
func (g *Gateway) Resend(sender Sender) Handler {
	return g.handler(route{
		name:           admission.ResendRoute,
		namedChallenge: idInBody,
		public:         true,
		read: func(ctx context.Context, r *request) (action, error) {
			f, err := r.form()
			if err != nil {
				return nil, err
			}
			token := field(f, "captchaToken", optional, upTo(maxCaptchaToken))
			found, err := g.find(ctx, r, f)
			return func() (any, error) {
				view, err := sender.Resend(ctx, &r.Call, found, token)
				data := issued(view)
				data["resendCount"] = view.Resends
				return data, err
			}, err
		},
	})
}

// issued is what send, resend and challenge all say of a challenge.
func issued(v otp.View) object {
	data := object{
		"challengeId": v.ID, "expiresAt": Timestamp(v.ExpiresAt), "attemptsRemaining": v.AttemptsRemaining,
		"phoneMask": v.Phone.Mask(), "resendAvailableAt": nil,
	}
	data.flag("receiptExpected", v.ReceiptExpected)
	if at := v.ResendAvailableAt; at != nil {
		data["resendAvailableAt"] = Timestamp(*at)
	}
	return data
}

// sent adds the whole phone, which only the sender may see: the holder of an id gets the mask.
func sent(v otp.View) object {
	data := issued(v)
	data["phone"] = v.Phone.E164
	return data
}

// bindSubject checks the bearer token of a purpose that needs one.
func (r *request) bindSubject(ctx context.Context, tokens Tokens, req *otp.SendRequest) (err error) {
	scheme, token, _ := strings.Cut(r.header("Authorization"), " ")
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
