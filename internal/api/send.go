package api

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/auth"
	"github.com/phone-otp/phone-otp/internal/otp"
)

const (
	maxLocale       = 64
	maxCaptchaToken = 2048
)

// Tokens checks bearer tokens. A bad one gives auth.ErrUnauthorized.
type Tokens interface {
	Subject(ctx context.Context, token string, now time.Time) (string, error)
}

// SendReaders read the parts of a request that only the send route has.
type SendReaders struct {
	Phones Phones
	// Tokens is nil if the deployment has no issuer.
	Tokens   Tokens
	Language func(locale, acceptLanguage, country string) string
}

// Send is POST /api/v1/auth/send-otp.
func (g *Gateway) Send(sender *otp.Sender, in SendReaders) Handler {
	return g.handler(route{
		name:   admission.SendRoute,
		public: true,
		read: func(ctx context.Context, r *request) (action, error) {
			f, err := r.form()
			if err != nil {
				return nil, err
			}
			req := otp.SendRequest{
				Phone:        field(f, "phone", required, r.phone(in.Phones, r.Settings.LenientInput)),
				Purpose:      field(f, "purpose", required, purpose),
				CaptchaToken: field(f, "captchaToken", optional, upTo(maxCaptchaToken)),
			}
			req.Language = in.Language(field(f, "locale", optional, upTo(maxLocale)), r.header("Accept-Language"), req.Phone.Country)
			r.Audit.Purpose = string(req.Purpose)
			return func() (_ any, err error) {
				if req.Purpose.SignedIn() {
					if req.Subject, err = r.subject(ctx, in.Tokens); err != nil {
						return nil, err
					}
				}
				view, err := sender.Send(ctx, &r.Call, req)
				return issued(view), err
			}, f.err()
		},
	})
}

// Resend is POST /api/v1/auth/resend-otp.
func (g *Gateway) Resend(sender *otp.Sender) Handler {
	return g.handler(route{
		name:   admission.ResendRoute,
		public: true,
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

func issued(v otp.View) object {
	return object{"challengeId": v.ID, "expiresAt": Timestamp(v.ExpiresAt), "attemptsRemaining": v.AttemptsRemaining}
}

func (r *request) subject(ctx context.Context, tokens Tokens) (string, error) {
	scheme, token, _ := strings.Cut(r.header("Authorization"), " ")
	switch {
	case tokens == nil:
		return "", fmt.Errorf("%w: the deployment has no token issuer or secret", auth.ErrUnauthorized)
	case !strings.EqualFold(scheme, "Bearer"):
		return "", fmt.Errorf("%w: no bearer token", auth.ErrUnauthorized)
	}
	return tokens.Subject(ctx, strings.TrimSpace(token), r.Now)
}
