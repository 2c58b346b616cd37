package doctor

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/operator/client"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/version"
	phoneotp "github.com/phone-otp/phone-otp/sdk/go"
)

// A probe is a request that a working function refuses, after it has used its key and the table.
type probe struct {
	function string
	call     func(context.Context) error
	want     string
	// policy is the output whose policy allows a signed call.
	policy string
}

// probes names a challenge that does not exist, so none can send a text or change one.
func probes(api client.API, s *settings.Settings, now time.Time) []probe {
	id := uuid.NewString()
	unsigned := func(route string, fields map[string]string) func(context.Context) error {
		return func(ctx context.Context) error {
			_, err := api.Call(ctx, client.Request{Route: route, Fields: fields})
			return err
		}
	}
	send, sendRefusal := sendProbe(s, now)
	fields := map[string]string{"challengeId": id, "code": "000000"}
	return []probe{
		{"send", unsigned("send-otp", send), sendRefusal, ""},
		{"verify", unsigned("verify-otp", fields), "auth.otp.verify.invalid", ""},
		{"resend", unsigned("resend-otp", fields), "auth.otp.resend.not_found", ""},
		{"challenge", unsigned("challenge/"+id, nil), phoneotp.CodeNotFound, ""},
		{"consume", func(ctx context.Context) error {
			_, err := api.Backend().Consume(ctx, phoneotp.ConsumeRequest{ChallengeID: id, Purpose: phoneotp.SignUp})
			return err
		}, phoneotp.CodeNotFound, "BackendPolicyArn"},
		{"start", func(ctx context.Context) error {
			_, err := api.Backend().Start(ctx, phoneotp.StartRequest{})
			return err
		}, phoneotp.CodeInvalid, "StartPolicyArn"},
	}
}

// sendProbe asks for a text to a freephone number that is no phone, and that the settings refuse. It
// always has the same idempotency key, so running doctor again and again uses up only one of the
// operator's three sends. Where the settings might not refuse it, it sends no phone at all.
func sendProbe(s *settings.Settings, now time.Time) (fields map[string]string, want string) {
	const freephone, key = "+80000000000", "d0c70000-0000-4000-8000-000000000000"
	if s != nil && slices.Contains(s.PublicPurposes, challenge.SignUp) {
		if _, test := s.TestNumber(freephone, now); !test && errors.Is(s.Policy.Check(phone.Describe(freephone)), phone.ErrNotAllowed) {
			return map[string]string{"phone": freephone, "purpose": string(challenge.SignUp), "idempotencyKey": key}, phoneotp.CodeDestinationNotAllowed
		}
	}
	return map[string]string{}, phoneotp.CodeInvalid
}

func (d Deployment) api() client.API { return client.API{URL: d.Outputs["ApiUrl"], AWS: d.AWS} }

// routes calls every function through the live API.
func (d Deployment) routes(ctx context.Context, s *settings.Settings, now time.Time) (findings []Finding) {
	for _, p := range probes(d.api(), s, now) {
		if !d.Local && p.policy != "" && d.Outputs[p.policy] == "" {
			findings = append(findings, Finding{p.function + " function", Skipped, "The deployment is older than that route.", ""})
			continue
		}
		findings = append(findings, p.judge(p.call(ctx)))
	}
	return findings
}

func (p probe) judge(err error) Finding {
	check := p.function + " function"
	r, refused := errors.AsType[*phoneotp.Error](err)
	switch {
	case err == nil:
		return Finding{check, Problem, "It accepted a request that it must refuse.", "Check that ApiUrl is this stack's, and deploy again."}
	case !refused:
		return Finding{check, Problem, "The API cannot be reached: " + err.Error(), "Check the network, and that the stack's API and stage exist."}
	case r.Code == p.want:
		return Finding{check, OK, "It starts, and can use its key and the table.", ""}
	case r.Status >= http.StatusInternalServerError && r.FromGateway:
		return Finding{
			check, Problem, "It cannot start, or API Gateway cannot invoke it: " + r.Error(),
			"Look for startup.failure in the log group. If there is none, its code is missing: run sam build, and deploy again.",
		}
	case r.Status >= http.StatusInternalServerError:
		return Finding{
			check, Problem, "It starts, but cannot use the table or a secret: " + r.Error(),
			"The log's line with that correlationId names the cause, most often a grant that its role lacks.",
		}
	case r.Status == http.StatusForbidden && p.policy != "":
		return Finding{
			check, Unchecked, r.Error(), "Run doctor with credentials that allow execute-api:Invoke on that route, as the policy in the " + p.policy + " output does.",
		}
	case r.Status == http.StatusTooManyRequests && !r.FromGateway:
		return Finding{check, OK, "It starts, and can use its key and the table. This address has used up its limit there.", ""}
	}
	return Finding{check, Problem, "It answered " + r.Error(), "Look for a web ACL or a stage limit in front of it, or a route that is missing."}
}

// cors asks each public route about the origins that the operator named, and those that were deployed.
func (d Deployment) cors(ctx context.Context) (findings []Finding) {
	const check = "CORS"
	// Each is asked about as a browser would spell it.
	origins, err := app.ParseOrigins(strings.Join(append(d.Origins, d.Parameters["CorsOrigins"]), ","))
	if err != nil {
		return []Finding{{check, Problem, err.Error(), "Give each origin its scheme, and no path."}}
	}
	for _, origin := range slices.Compact(slices.Sorted(slices.Values(origins))) {
		findings = append(findings, d.allows(ctx, origin))
	}
	if findings == nil {
		return []Finding{{check, Skipped, "No origin is listed, so no web page on another origin can call the API. Name yours with --origin.", ""}}
	}
	return findings
}

func (d Deployment) allows(ctx context.Context, origin string) Finding {
	const check = "CORS"
	for _, route := range []string{"send-otp", "verify-otp", "resend-otp", "challenge/" + uuid.NewString()} {
		switch allowed, err := d.api().AllowsOrigin(ctx, route, origin); {
		case err != nil:
			return Finding{check, Unchecked, err.Error(), "Mend that function, and run doctor again."}
		case !allowed:
			return Finding{
				check, Problem, fmt.Sprintf("A page on %s may not call the API. CorsOrigins is %q.", origin, d.Parameters["CorsOrigins"]),
				"Deploy with " + origin + " in CorsOrigins, with no space after a comma.",
			}
		}
	}
	return Finding{check, OK, "Pages on " + origin + " may call the API.", ""}
}

func (d Deployment) version() Finding {
	const check = "version"
	switch deployed := d.Outputs["Version"]; deployed {
	case version.Number:
		return Finding{check, OK, "The deployment and otpctl are both " + deployed + ".", ""}
	case "":
		deployed = "from before versions were numbered"
		fallthrough
	default:
		return Finding{
			check, Warning, fmt.Sprintf("The deployment is %s, and otpctl is %s.", deployed, version.Number),
			"That is right just before an upgrade. Otherwise install the otpctl of the deployed release.",
		}
	}
}
