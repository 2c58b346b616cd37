package twilioverify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

var errLandline = errors.New("a landline")

// create starts a verification, or texts a further code for the phone's open one.
func (a API) create(ctx context.Context, r *request) error {
	req, err := r.sendRequest()
	if err != nil {
		return err
	}
	next, err := a.nextFor(ctx, r, req.Phone)
	if err != nil {
		return err
	}
	// A create that overlaps the first one is its repeat, and shares its text.
	target := otp.Target{ID: next.sid, Limit: admission.Sends, Keyed: true}
	if req.Resend = next.resend; req.Resend {
		target, r.Audit.Route = otp.Target{ID: next.sid, Limit: admission.Resends}, "resend"
	} else {
		req.Language = cmp.Or(req.Language, message.Choose("", "", req.Phone.Country))
	}
	found, err := a.Service.Begin(ctx, &r.Call, target)
	if err != nil {
		return err
	}
	if req.Resend && found.Challenge().AttemptsRemaining(r.Settings.Rules) == 0 {
		return challenge.ErrExhausted
	}
	view, err := a.Service.Send(ctx, &r.Call, found, req)
	if err == nil && next.replaces != "" {
		_, err = a.replaceLatest(ctx, r, store.Absent[latest](otp.LatestKey(req.Phone.E164)), next.replaces, next.sid)
	}
	switch {
	case err == nil:
		r.status, r.body = http.StatusCreated, r.verification(view)
	case errors.Is(err, phone.ErrNotAllowed) && req.Phone.Type == phone.FixedLine && slices.Contains(r.Settings.Policy.BlockedTypes, phone.FixedLine):
		return fmt.Errorf("%w: %w", err, errLandline)
	}
	return err
}

// sendRequest reads a create. Its Language is "" if it names none.
func (r *request) sendRequest() (req otp.Request, err error) {
	form, err := r.form("To", "Channel", "Locale", "AppHash", "DeviceIp", "CustomFriendlyName", "RiskCheck")
	if err != nil {
		return req, err
	}
	// Twilio's auto is not ours: it starts with a silent check by the carrier.
	if req.Channel = delivery.Channel(strings.ToLower(form.Get("Channel"))); !slices.Contains(delivery.Channels(), req.Channel) {
		return req, invalid("Channel", fmt.Sprint("must be one of ", delivery.Channels()))
	}
	if risk := form.Get("RiskCheck"); risk != "" && !strings.EqualFold(risk, "enable") {
		return req, invalid("RiskCheck", "cannot be turned off for one request; see otpctl guard allow")
	}
	if r.Client, err = api.ParseClient(form.Get("DeviceIp")); err != nil {
		return req, invalid("DeviceIp", err)
	}
	if req.Channel == delivery.Call && form.Get("SendDigits") != "" {
		return req, invalid("SendDigits", "is not supported by phone-otp")
	}
	if req.Phone, err = r.phone(form.Get("To")); err != nil {
		return req, err
	}
	if req.Purpose = challenge.TwilioVerify; form.Get("Locale") != "" {
		req.Language = message.Choose(form.Get("Locale"), "", req.Phone.Country)
	}
	req.Wording, err = wording(form, req.Phone.Country, r.Settings.For(req.Phone.Country))
	return req, err
}

// wording is the operator's with this request's changes, which must pass the checks that the settings do.
func wording(form url.Values, country string, sending *settings.Sending) (*message.Options, error) {
	name, hash, own := form.Get("CustomFriendlyName"), form.Get("AppHash"), sending.Style
	if err := message.CheckBrand(name); err != nil {
		return nil, invalid("CustomFriendlyName", err)
	}
	if err := message.CheckAppHash(hash); err != nil {
		return nil, invalid("AppHash", err)
	}
	own.Brand, own.AndroidAppHash = cmp.Or(name, own.Brand), cmp.Or(hash, own.AndroidAppHash)
	const changed = "CustomFriendlyName or AppHash"
	sample := func(o message.Options) string {
		return message.Compose(o, "en", string(challenge.TwilioVerify), "000000", time.Minute)
	}
	if country == "IN" && sending.Delivery.IndiaTemplateID != "" && sample(own) != sample(sending.Style) {
		return nil, invalid(changed, "would change the text that is registered for India")
	}
	if err := own.Check(); err != nil {
		return nil, invalid(changed, fmt.Sprint("does not fit: ", err))
	}
	return &own, nil
}
