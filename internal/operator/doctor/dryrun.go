package doctor

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2/types"
	"github.com/aws/smithy-go"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/awssms"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
)

const (
	fixSender = "Get a sender that can text there, as docs/delivery.md says under Senders. " +
		"sms.origination_number and sms.sender_id apply to every country, so name each country's own in sms.by_country."
	fixProtect = "Allow the country in the protect configuration, in the End User Messaging console, or take it out of sms.allowed_countries."
)

// fixes holds the cure for each of AWS's reasons that has a known one.
var fixes = map[string]string{
	"NO_ORIGINATION_IDENTITIES_FOUND":                      fixSender,
	"INVALID_IDENTITY_FOR_DESTINATION_COUNTRY":             fixSender,
	"INTERNATIONAL_SENDING_NOT_SUPPORTED":                  fixSender,
	"SENDER_ID_NOT_SUPPORTED":                              fixSender,
	"SENDER_ID_NOT_REGISTERED":                             fixSender,
	"SENDER_ID_REQUIRES_REGISTRATION":                      fixSender,
	"ResourceNotFoundException":                            "If that is the sender, the account lacks it. Even a sender id that needs no registration must be requested, for each country, as docs/delivery.md says under Senders.",
	"RESOURCE_NOT_ACTIVE":                                  "Finish the sender's registration, or name another.",
	"MESSAGE_TYPE_MISMATCH":                                "Name a sender whose message type is TRANSACTIONAL.",
	"MONTHLY_SPEND_LIMIT_REACHED_FOR_TEXT":                 "Raise the spend limit, as step 4 of docs/deploy.md says.",
	"DESTINATION_COUNTRY_BLOCKED_BY_PROTECT_CONFIGURATION": fixProtect,
}

// dryRuns asks AWS whether it would take aws_sms's text to each country. judged lists those for which
// it answered yes or no. Countries with the same answer share a finding.
func (d Deployment) dryRuns(ctx context.Context, r Region, s *settings.Settings) (findings []Finding, judged []string) {
	check, provider := r.named("dry run"), awssms.New(r.AWS, d.Outputs["ConfigurationSetName"])
	countries := map[Finding][]string{}
	for _, country := range namedCountries(s) {
		sending := s.For(country)
		if !sending.Offers(delivery.SMS, delivery.AWSSMS) {
			continue
		}
		answer, err := provider.DryRun(ctx, sending.Delivery, sampleText(s, country))
		f := judgeDryRun(check, answer, err)
		if f.Status != Unchecked {
			judged = append(judged, country)
		}
		findings, countries[f] = addNew(findings, f), append(countries[f], country)
	}
	for i, f := range findings {
		findings[i].Detail = "To " + strings.Join(countries[f], ", ") + ": " + f.Detail
	}
	if s.Policy.Countries == nil && s.Offers(delivery.SMS, delivery.AWSSMS) {
		findings = append(findings, Finding{
			check, Warning, "Every country is allowed, and doctor tries only those in guard.home_countries and sms.by_country.",
			"List your users' countries in sms.allowed_countries.",
		})
	}
	return findings, judged
}

// namedCountries is the allowed ones or, where all are, those that the settings single out.
func namedCountries(s *settings.Settings) []string {
	if s.Policy.Countries != nil {
		return s.Policy.Countries
	}
	return slices.DeleteFunc(phone.Regions(), func(country string) bool {
		return !slices.Contains(s.Guard.HomeCountries, country) && s.For(country).Country == ""
	})
}

// sampleText is addressed to the numbering plans' example of a mobile. AWS's simulator numbers would
// not do: they exist for few countries, and work with a simulator as the sender.
func sampleText(s *settings.Settings, country string) delivery.Message {
	const code = "000000"
	return delivery.Message{
		To: phone.Example(country), Country: country, Lifetime: s.Rules.TTL,
		Text: message.Compose(s.For(country).Style, message.Choose("", "", country), string(challenge.Login), code, s.Rules.TTL),
	}
}

func judgeDryRun(check string, answer delivery.Answer, err error) Finding {
	switch {
	case err == nil:
		return Finding{check, OK, "AWS would take a text from aws_sms.", ""}
	case answer.Cause == string(types.ConflictExceptionReasonDestinationPhoneNumberNotVerified):
		return Finding{
			check, Unchecked, "In the sandbox, AWS judges only texts to verified phones.",
			"Run otpctl smoke with a verified phone, and doctor again once the account has production access.",
		}
	case answer.Result == delivery.Undeliverable:
		return Finding{check, Unchecked, "AWS objects to doctor's example number: " + answer.Cause + ".", "Run otpctl smoke with a phone there."}
	case !aboutTheText(err):
		return unchecked(check, "sms-voice:SendTextMessage", err)
	}
	reason := answer.Cause
	if missing, ok := errors.AsType[*types.ResourceNotFoundException](err); ok {
		reason = "it finds no such " + cmp.Or(string(missing.ResourceType), "resource")
	}
	return Finding{
		check, Problem, "AWS would refuse a text from aws_sms: " + reason + ".",
		cmp.Or(fixes[answer.Cause], "Look that reason up under SendTextMessage in End User Messaging's API reference, or ask AWS Support."),
	}
}

// aboutTheText tells AWS's verdict on a text or the account from a failure of doctor's own call.
func aboutTheText(err error) bool {
	if denial, ok := errors.AsType[*types.AccessDeniedException](err); ok {
		// A missing permission has no reason.
		return denial.Reason != ""
	}
	refusal, ok := errors.AsType[smithy.APIError](err)
	return ok && slices.Contains([]string{
		"ConflictException", "ValidationException", "ResourceNotFoundException", "ServiceQuotaExceededException",
	}, refusal.ErrorCode())
}
