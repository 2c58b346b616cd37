// Package doctor looks for what keeps a deployment's texts from arriving. Most of it is silent:
// SNS returns a message id for a text that it then drops. Nothing here sends a text, and the only
// writes are those by which the functions count doctor's requests against its address. It asks AWS
// wherever that is free or nearly so, and a question that gets no answer is never a pass.
package doctor

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/smithy-go"

	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

// Status is a check's verdict.
type Status string

// The statuses.
const (
	OK Status = "ok"
	// Warning may be intended, or rests on a rule that AWS offers no way to confirm.
	Warning Status = "warning"
	Problem Status = "problem"
	// Unchecked could not run, so nothing is known.
	Unchecked Status = "unchecked"
	// Skipped does not apply to this deployment.
	Skipped Status = "skipped"
)

// Finding is one verdict. A Warning, a Problem and an Unchecked each have a Fix.
type Finding struct {
	Check  string `json:"check"`
	Status Status `json:"status"`
	Detail string `json:"detail"`
	Fix    string `json:"fix,omitempty"`
}

// Deployment is what to examine.
type Deployment struct {
	// Local is the local server, which has no AWS account behind it.
	Local bool
	AWS   aws.Config
	Table store.Store
	// Stack is the stack's name, and Outputs and Parameters are its own.
	Stack               string
	Outputs, Parameters map[string]string
	// Origins are the operator's web apps, whose pages must be allowed to call the API.
	Origins []string
}

// Examine runs every check that it can, whatever becomes of the others.
func Examine(ctx context.Context, d Deployment, now time.Time) []Finding {
	s, loaded := d.settings(ctx)
	findings := []Finding{d.version(), loaded, numberingPlans(now)}
	regions := []Region{{AWS: d.AWS}}
	if s == nil {
		findings = append(findings, Finding{
			"rest of the settings", Unchecked, "Sending, test numbers, secrets, senders and any second region depend on the settings.",
			"Mend the settings, and run doctor again.",
		})
	} else {
		findings = append(findings, sending(s)...)
		findings = append(findings, channels(s, d.Parameters)...)
		findings = append(findings, budgets(s, d.Parameters)...)
		findings = append(findings, texts(s)...)
		findings = append(findings, testNumbers(s, now)...)
		findings = append(findings, d.secrets(s)...)
		regions = Regions(d.AWS, s)
	}
	findings = append(findings, d.routes(ctx, s, now)...)
	findings = append(findings, d.cors(ctx)...)
	if d.Local {
		return append(findings, Finding{"AWS account", Skipped, "The local server has none.", ""})
	}
	findings = append(findings, tokens(d.Parameters), d.timeToLive(ctx))
	if s != nil {
		findings = append(findings, providerParameters(s, d.Parameters)...)
		findings = append(findings, d.notify(ctx, s, now)...)
		findings = append(findings, d.receipts(s)...)
		findings = append(findings, d.channelProviders(ctx, s)...)
	}
	if len(regions) == 0 {
		findings = append(findings, Finding{
			"SNS", Skipped, "No text goes through SNS or aws_sms, and doctor does not look at a Twilio account or behind a webhook.", "",
		})
	}
	for _, r := range regions {
		findings = append(findings, d.account(ctx, r, s, now)...)
	}
	return append(findings, d.queries(ctx, now)...)
}

// account examines one region that texts. s is nil where the settings are not known.
func (d Deployment) account(ctx context.Context, r Region, s *settings.Settings, now time.Time) []Finding {
	if r.lacksSMS(ctx) {
		return []Finding{{
			r.named("SMS"), Problem, `End User Messaging, which also carries SNS's texts, has no endpoint there. SNS says that every number "is not valid to publish to".`,
			"Text from a region that has one: deploy there, or make sns_secondary the active provider, with that region in external.sms.sns_secondary_region.",
		}}
	}
	findings := append([]Finding{r.sandbox(ctx)}, d.textSpend(ctx, r, now)...)
	if r.viaSNS() {
		findings = append(findings, r.deliveryLogs(ctx))
	}
	if s == nil {
		return findings
	}
	var judged []string
	if r.viaAWSSMS() {
		var tried []Finding
		tried, judged = d.dryRuns(ctx, r, s)
		findings = append(findings, tried...)
	}
	return append(findings, r.senders(ctx, s, judged)...)
}

// denials are the codes with which AWS's services refuse for want of a permission.
var denials = []string{"AccessDenied", "AccessDeniedException", "AuthorizationError"}

// unchecked is the finding for a call that failed. action is the permission that the call needs.
func unchecked(check, action string, err error) Finding {
	if strings.Contains(err.Error(), "needs a subscription for the service") || strings.Contains(err.Error(), "SubscriptionRequiredException") {
		return Finding{
			check, Problem, "The account cannot text yet: it is not subscribed to AWS End User Messaging. SNS accepts its texts all the same.",
			"Finish the account's sign-up, with a payment method and a paid plan. If it goes on, ask AWS Support. The credentials are not at fault.",
		}
	}
	if refusal, ok := errors.AsType[smithy.APIError](err); ok && slices.Contains(denials, refusal.ErrorCode()) {
		return Finding{check, Unchecked, "AWS denied the call: " + refusal.ErrorMessage(), "Run doctor with credentials that allow " + action + "."}
	}
	return Finding{check, Unchecked, err.Error(), "Run doctor again. The call needs " + action + "."}
}

// addNew appends the findings that the list lacks.
func addNew(findings []Finding, more ...Finding) []Finding {
	for _, f := range more {
		if !slices.Contains(findings, f) {
			findings = append(findings, f)
		}
	}
	return findings
}
