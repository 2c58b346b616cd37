package doctor

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/aws/smithy-go"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/awswhatsapp"
)

const whatsAppCheck = string(delivery.WhatsApp)

// awsWhatsApp asks AWS about the number, where its business account sends events, and the template.
func (d Deployment) awsWhatsApp(ctx context.Context, w delivery.WhatsAppConfig) []Finding {
	if d.Parameters["AwsWhatsApp"] != "true" {
		return []Finding{{whatsAppCheck, Problem, "aws is its provider but the stack lacks its parameter, so every code is refused.", "Deploy with AwsWhatsApp=true Receipts=true."}}
	}
	var number struct{ LinkedWhatsAppBusinessAccountID string }
	err := d.askSocial(ctx, "waba/phone/details", url.Values{"id": {w.AWSPhoneNumberID}}, &number)
	if refusal, ok := errors.AsType[smithy.APIError](err); ok && refusal.ErrorCode() == "ResourceNotFoundException" {
		return []Finding{{
			whatsAppCheck, Problem, "There is no " + w.AWSPhoneNumberID + " in " + d.AWS.Region + ".",
			"Correct external.whatsapp.aws_phone_number_id. The number must be linked in the stack's region.",
		}}
	}
	if err != nil {
		return []Finding{unchecked(whatsAppCheck, "social-messaging:GetLinkedWhatsAppBusinessAccountPhoneNumber", err)}
	}
	account := number.LinkedWhatsAppBusinessAccountID
	return []Finding{d.whatsAppEvents(ctx, account), d.whatsAppTemplate(ctx, account, w)}
}

func (d Deployment) askSocial(ctx context.Context, resource string, query url.Values, out any) error {
	return awswhatsapp.NewClient(d.AWS).Do(ctx, http.MethodGet, "/v1/whatsapp/"+resource+"?"+query.Encode(), nil, out)
}

func (d Deployment) whatsAppEvents(ctx context.Context, account string) Finding {
	if d.Parameters["Receipts"] != "true" {
		return Finding{whatsAppCheck, Problem, "Receipts are off, " + withoutReceipts[delivery.WhatsApp], "Deploy with Receipts=true."}
	}
	type destination struct{ EventDestinationArn string }
	var out struct {
		Account struct{ EventDestinations []destination }
	}
	if err := d.askSocial(ctx, "waba/details", url.Values{"id": {account}}, &out); err != nil {
		return unchecked(whatsAppCheck, "social-messaging:GetLinkedWhatsAppBusinessAccount", err)
	}
	topic := d.Outputs["WhatsAppTopicArn"]
	if slices.Contains(out.Account.EventDestinations, destination{topic}) {
		return Finding{whatsAppCheck, OK, account + " sends its events to this stack.", ""}
	}
	return Finding{
		whatsAppCheck, Problem, account + " does not send its events to this stack, " + withoutReceipts[delivery.WhatsApp],
		fmt.Sprintf("This replaces any destination that it has: aws socialmessaging put-whatsapp-business-account-event-destinations "+
			"--region %s --id %s --event-destinations eventDestinationArn=%s", d.AWS.Region, account, topic),
	}
}

func (d Deployment) whatsAppTemplate(ctx context.Context, account string, w delivery.WhatsAppConfig) Finding {
	lacking := slices.Clone(w.TemplateLanguages)
	for query := (url.Values{"id": {account}}); ; {
		var page struct {
			Templates []struct{ TemplateName, TemplateLanguage, TemplateStatus, TemplateCategory string }
			NextToken string
		}
		if err := d.askSocial(ctx, "template/list", query, &page); err != nil {
			return unchecked(whatsAppCheck, "social-messaging:ListWhatsAppMessageTemplates", err)
		}
		for _, t := range page.Templates {
			if t.TemplateName == w.TemplateName && t.TemplateStatus == "APPROVED" && t.TemplateCategory == "AUTHENTICATION" {
				lacking = slices.DeleteFunc(lacking, func(language string) bool { return language == t.TemplateLanguage })
			}
		}
		if page.NextToken == "" {
			break
		}
		query.Set("nextToken", page.NextToken)
	}
	if len(lacking) > 0 {
		return Finding{
			whatsAppCheck, Problem, w.TemplateName + " is not an approved authentication template in " + strings.Join(lacking, ", ") + ", so AWS accepts those messages and Meta drops them.",
			"Get it approved in WhatsApp Manager, or correct external.whatsapp.template_name and external.whatsapp.template_languages.",
		}
	}
	return Finding{whatsAppCheck, OK, w.TemplateName + " is approved in " + strings.Join(w.TemplateLanguages, ", ") + ".", ""}
}
