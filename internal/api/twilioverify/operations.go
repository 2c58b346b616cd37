package twilioverify

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/phone"
)

func (a API) check(ctx context.Context, r *request) error {
	form, err := r.form("Code", "To", "VerificationSid")
	if err != nil {
		return err
	}
	code, sid, to := form.Get("Code"), form.Get("VerificationSid"), form.Get("To")
	if r.Settings.LenientInput {
		code = phone.CleanCode(code)
	}
	switch length := utf8.RuneCountInString(code); {
	case length < 4 || length > 10:
		return invalid("Code", "must have 4 to 10 characters")
	case sid+to == "":
		return invalid("To", "or VerificationSid is required")
	}
	found, err := a.find(ctx, r, sid, to)
	if err != nil {
		return err
	}
	err = a.Service.Verify(ctx, &r.Call, &found, code)
	status := "approved"
	switch wrong, isWrong := errors.AsType[challenge.WrongCodeError](err); {
	case isWrong && wrong.AttemptsRemaining > 0:
		status = "pending"
	case isWrong:
		status = "max_attempts_reached"
	case err != nil:
		return err
	}
	c := found.Challenge()
	r.status, r.body = http.StatusOK, common(found.ID, c.Phone.E164, status, cmp.Or(c.ProvedBy, c.Current().Channel), c.AllCodes()[0].SentAt, r.Now)
	r.body["sna_attempts_error_codes"] = []string{}
	return err
}

func (a API) fetch(ctx context.Context, r *request) error {
	found, err := a.findNamed(ctx, r)
	if err != nil {
		return err
	}
	view, err := a.Service.Describe(ctx, &r.Call, found)
	if err != nil || view.Status == challenge.Verified {
		return cmp.Or(err, challenge.ErrNotFound)
	}
	r.status, r.body = http.StatusOK, r.verification(view)
	return nil
}

func (a API) cancel(ctx context.Context, r *request) error {
	form, err := r.form("Status")
	if err != nil {
		return err
	}
	if !strings.EqualFold(form.Get("Status"), "canceled") {
		return invalid("Status", "must be canceled; a verification is approved only by a check of its code")
	}
	found, err := a.findNamed(ctx, r)
	if err != nil {
		return err
	}
	view, err := a.Service.Cancel(ctx, &r.Call, found)
	if err == nil {
		r.status, r.body = http.StatusOK, r.verification(view)
	}
	return err
}

func (API) service(_ context.Context, r *request) error {
	r.status, r.body = http.StatusOK, object{
		"sid": ServiceSID, "account_sid": AccountSID, "friendly_name": cmp.Or(r.Settings.Style.Brand, "phone-otp"), "code_length": 6,
		"url": r.serviceURL(), "date_created": timestamp(r.Now), "date_updated": timestamp(r.Now), "tts_name": nil, "default_template_sid": nil,
		"lookup_enabled": false, "psd2_enabled": false, "dtmf_input_required": true, "custom_code_enabled": false,
		"verify_event_subscription_enabled": false, "do_not_share_warning_enabled": len(r.Settings.Style.Templates) == 0,
		"skip_sms_to_landlines": slices.Contains(r.Settings.Policy.BlockedTypes, phone.FixedLine),
		"push":                  object{}, "totp": object{}, "whatsapp": object{}, "passkeys": object{},
		"links": object{"verifications": r.serviceURL() + "/Verifications", "verification_checks": r.serviceURL() + "/VerificationCheck"},
	}
	return nil
}
