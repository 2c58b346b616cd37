package twilioverify

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/otp"
)

type object = map[string]any

// timestamp has no fraction, with which some of Twilio's SDKs would leave it as a string.
func timestamp(t time.Time) string { return t.UTC().Format(time.RFC3339) }

func common(sid, to, status string, channel delivery.Channel, created, updated time.Time) object {
	return object{
		"sid": sid, "service_sid": ServiceSID, "account_sid": AccountSID, "to": to, "channel": channel,
		"status": status, "valid": status == "approved", "amount": nil, "payee": nil,
		"date_created": timestamp(created), "date_updated": timestamp(updated),
	}
}

// verification is never "approved", which only the one check that succeeds may say.
func (r *request) verification(v otp.View) object {
	status := cmp.Or(map[challenge.Status]string{challenge.Canceled: "canceled", challenge.Exhausted: "max_attempts_reached"}[v.Status], "pending")
	attempts := make([]object, len(v.Messages))
	for i, m := range v.Messages {
		sum := sha256.Sum256(fmt.Append(nil, v.ID, i))
		attempts[i] = object{"time": timestamp(m.SentAt), "channel": m.Channel, "attempt_sid": fmt.Sprintf("VL%x", sum[:16])}
	}
	body := common(v.ID, v.Phone.E164, status, v.Channel, v.Messages[0].SentAt, v.ChangedAt)
	body["lookup"], body["sna"], body["send_code_attempts"], body["url"] = object{}, nil, attempts, r.serviceURL()+"/Verifications/"+v.ID
	return body
}

func (r *request) serviceURL() string {
	stage, _, _ := strings.Cut(cmp.Or(r.event.RequestContext.Path, r.event.Path), servicePath)
	return cmp.Or(api.Header(r.event, "X-Forwarded-Proto"), "https") + "://" + api.Header(r.event, "Host") + stage + servicePath
}

// maxQuotedPath is more than any path that we serve has.
const maxQuotedPath = 120

type failure struct {
	status, code int
	message      string
}

var (
	notFound    = failure{404, 20404, "The requested resource %s was not found"}
	tooManySent = failure{429, 60203, "Max send attempts reached"}
	concurrent  = failure{429, 60212, "Too many concurrent requests for phone number"}
	blocked     = failure{403, 60410, "Verification delivery attempt blocked"}
	unavailable = failure{503, 20503, "Service is unavailable. Please try again"}
)

// failures holds Twilio's error for each reason in the audit log. Apps match on the messages, so they hold Twilio's phrases.
var failures = map[string]failure{
	"unauthorized": {401, 20003, "Authenticate"},
	"throttled":    {429, 20429, "Too many requests"},

	"not_found": notFound, "expired": notFound, "already_used": notFound, "unknown_challenge": notFound,
	"attempts_exhausted": {429, 60202, "Max check attempts reached"},
	"cap_reached":        tooManySent, "phone_limit": tooManySent, "cooldown": concurrent,

	"destination_not_allowed": {403, 60605, "Verification delivery attempt blocked: the country or the type of number is not allowed"},
	"channel_not_available":   {400, 60223, "Delivery channel disabled: it is not in channels.offered for this country"},
	"undeliverable":           {400, 60200, invalid("To", "cannot be reached on this channel").Error()},
	"opted_out":               {400, 21610, "Attempt to send to unsubscribed recipient. This number has opted out of texts. Its owner can reply START to the sender"},
	"guard":                   blocked, "captcha_required": blocked, "budget": blocked, "paused": blocked,

	"send_failed": unavailable, "store_unavailable": unavailable, "key_unavailable": unavailable,
}

func translate(err error) failure {
	reason := api.Reason(err)
	switch {
	case reason == "validation":
		return failure{400, 60200, err.Error()}
	case errors.Is(err, errLandline):
		return failure{403, 60205, "SMS is not supported by landline phone number"}
	case errors.Is(err, challenge.ErrNotOpen):
		// It was approved or canceled during this create, which would start a new one if tried again.
		return concurrent
	}
	return cmp.Or(failures[reason], failure{500, 20500, "Internal server error"})
}

func (r *request) response(err error) events.APIGatewayProxyResponse {
	headers := map[string]string{"Content-Type": "application/json", "Cache-Control": "no-store", "X-Correlation-Id": r.Audit.CorrelationID}
	if r.body == nil {
		f := translate(err)
		if f == notFound {
			_, path, _ := strings.Cut(r.event.Path, "/v2")
			f.message = fmt.Sprintf(f.message, path[:min(len(path), maxQuotedPath)])
		}
		r.status = f.status
		r.body = object{"code": f.code, "message": f.message, "more_info": fmt.Sprint("https://www.twilio.com/docs/errors/", f.code), "status": f.status}
	}
	if exceeded, ok := errors.AsType[limit.ExceededError](err); ok && r.status == http.StatusTooManyRequests {
		headers["Retry-After"] = strconv.Itoa(int(math.Ceil(exceeded.RetryAfter.Seconds())))
	}
	body, _ := json.Marshal(r.body) // It holds only strings, numbers and booleans.
	return events.APIGatewayProxyResponse{StatusCode: r.status, Headers: headers, Body: string(body)}
}
