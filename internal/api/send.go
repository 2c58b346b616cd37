package api

import (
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
	"github.com/phone-otp/phone-otp/internal/phone"
)

const maxCaptchaToken = 2048

// Send is POST /api/v1/auth/send-otp. tokens is nil if the deployment has no issuer.
func (g *Gateway) Send(tokens *auth.Verifier) Handler {
	return g.handler(route{"send", admission.Sends, func(ctx context.Context, r *request) (job, error) {
		f := r.form()
		req, key := sendFields(r, f)
		if req.Purpose != "" && !slices.Contains(r.Settings.PublicPurposes, req.Purpose) {
			f.refuse("purpose is not in auth.public_purposes, so only a backend can start it")
		}
		if err := f.err(); err != nil {
			return job{}, err
		}
		if err := bindSubject(ctx, r, tokens, &req); err != nil {
			return job{}, err
		}
		target, err := g.Service.NewTarget(ctx, &r.Call, req, key)
		return job{target, func(found otp.Found) (object, error) {
			view, err := g.Service.Send(ctx, &r.Call, found, req)
			data := issued(view)
			// Only the sender may see the whole phone. The holder of an id gets the mask.
			data["phone"] = view.Phone.E164
			return data, err
		}}, err
	}})
}

// sendFields reads what send-otp and start-challenge share.
func sendFields(r *request, f *form) (req otp.Request, key string) {
	region := field(f, "region", optional, region)
	req = otp.Request{
		Phone:        field(f, "phone", required, r.phone(r.Settings.LenientInput || region != "", region)),
		Purpose:      field(f, "purpose", required, parsePurpose),
		Channel:      field(f, "channel", optional, parseChannel),
		CaptchaToken: field(f, "captchaToken", optional, upTo(maxCaptchaToken)),
	}
	req.Language = message.Choose(field(f, "locale", optional, upTo(MaxBody)), r.Header("Accept-Language"), req.Phone.Country)
	r.Audit.Purpose = string(req.Purpose)
	return req, field(f, "idempotencyKey", optional, randomUUID)
}

// bindSubject checks the bearer token of a purpose that needs one.
func bindSubject(ctx context.Context, r *request, tokens *auth.Verifier, req *otp.Request) (err error) {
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
