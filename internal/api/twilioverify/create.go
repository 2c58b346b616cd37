package twilioverify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/admission/permits"
	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/otp/outbound"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// purpose is none that consume accepts.
const purpose challenge.Purpose = "twilio-verify"

var errLandline = errors.New("a landline")

// create starts a verification, or texts a further code for the phone's open one.
func (a API) create(ctx context.Context, r *request) error {
	form, err := r.form("To", "Channel", "Locale", "AppHash", "DeviceIp", "CustomFriendlyName", "RiskCheck")
	if err != nil {
		return err
	}
	req, err := r.sendRequest(form)
	if err != nil {
		return err
	}
	sender, err := a.senderFor(form, req, r.Settings.For(req.Phone.Country))
	if err != nil {
		return err
	}
	if err := r.screen(req.Phone); err != nil {
		return err
	}
	found, err := a.currentOrNew(ctx, r, req.Phone)
	if err != nil {
		return err
	}

	// A create that overlaps the first one shares its text.
	c := found.Challenge()
	again := c.Started(r.Now)
	if again {
		r.Audit.Route = admission.ResendRoute
	}
	client, err := sender.Gate.FindNamedClient(ctx, &r.Call, r.Audit.Route)
	if err == nil {
		err = sender.Gate.AdmitClient(ctx, &r.Call, client)
	}
	var view otp.View
	switch {
	case err != nil:
	case !again:
		view, err = sender.SendAs(ctx, &r.Call, found, req)
	case c.AttemptsRemaining(r.Settings.Rules) == 0:
		err = challenge.ErrExhausted
	default:
		view, err = sender.Resend(ctx, &r.Call, found, "")
	}
	if err == nil {
		r.status, r.body = http.StatusCreated, r.verification(view)
	}
	return err
}

func (r *request) sendRequest(form url.Values) (req otp.SendRequest, err error) {
	if form.Get("Channel") != "sms" {
		return req, invalid("Channel", "must be sms, the only one that phone-otp has")
	}
	if risk := form.Get("RiskCheck"); risk != "" && risk != "enable" {
		return req, invalid("RiskCheck", "cannot be turned off for one request; see otpctl guard allow")
	}
	if r.Client, err = api.ParseClient(form.Get("DeviceIp")); err != nil {
		return req, invalid("DeviceIp", err)
	}
	req.Phone, err = r.phone(form.Get("To"))
	req.Purpose, req.Language = purpose, message.Choose(form.Get("Locale"), "", req.Phone.Country)
	return req, err
}

// screen refuses a destination before anything is stored for it.
func (r *request) screen(n phone.Number) error {
	_, test := r.Settings.TestNumber(n.E164, r.Now)
	r.Audit.Country, r.Audit.PhoneMask = n.Country, n.Mask()
	err := permits.Screen(r.Settings, admission.Request{Phone: n, TestNumber: test})
	if errors.Is(err, phone.ErrNotAllowed) && n.Type == phone.FixedLine && slices.Contains(r.Settings.Policy.BlockedTypes, n.Type) {
		return fmt.Errorf("%w: %w", err, errLandline)
	}
	return err
}

// senderFor is the Sender with this request's wording, which must pass the checks that the settings do.
func (a API) senderFor(form url.Values, req otp.SendRequest, sending *settings.Sending) (*outbound.Sender, error) {
	name, hash, wording := form.Get("CustomFriendlyName"), form.Get("AppHash"), sending.Style
	if err := message.CheckBrand(name); err != nil {
		return nil, invalid("CustomFriendlyName", err)
	}
	if err := message.CheckAppHash(hash); err != nil {
		return nil, invalid("AppHash", err)
	}
	wording.Brand, wording.AndroidAppHash = cmp.Or(name, wording.Brand), cmp.Or(hash, wording.AndroidAppHash)
	sample := func(o message.Options) string {
		return a.Sender.Compose(o, req.Language, string(purpose), "000000", time.Minute)
	}
	if req.Phone.Country == "IN" && sending.Delivery.IndiaTemplateID != "" && sample(wording) != sample(sending.Style) {
		return nil, invalid("CustomFriendlyName or AppHash", "would change the text that is registered for India")
	}
	if err := wording.Check(); err != nil {
		return nil, invalid("CustomFriendlyName or AppHash", fmt.Sprint("does not fit: ", err))
	}
	sender := *a.Sender
	sender.Compose = func(_ message.Options, language, purpose, code string, lifetime time.Duration) string {
		if form.Get("Locale") != "" {
			language = req.Language
		}
		return a.Sender.Compose(wording, language, purpose, code, lifetime)
	}
	return &sender, nil
}
