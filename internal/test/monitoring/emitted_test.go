package monitoring

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// emitted is what the real functions log in a run that meets every outcome which monitoring shows.
type emitted struct {
	namespace string
	// metrics holds each as series spells it.
	metrics map[string]bool
	// fields maps each field, as Logs Insights names it, to the values seen in it.
	fields map[string][]string
}

// series spells a metric as "namespace name dimension=value ...".
func series(namespace, name string, dimensions ...string) string {
	return strings.Join(append([]string{namespace, name}, slices.Sorted(slices.Values(dimensions))...), " ")
}

func emit(t *testing.T) emitted {
	e := emitted{service(t).Globals.Function.Environment.Variables["OTP_METRICS_NAMESPACE"].(string), map[string]bool{}, map[string][]string{}}
	for _, traffic := range []func(*rig.Rig){guesses, limits, budgets, channels, pumping, faults, receipts} {
		r := rig.New(t)
		r.Vars["OTP_METRICS_NAMESPACE"] = e.namespace
		r.Restart()
		traffic(r)
		for _, line := range r.Lines() {
			e.noteMetrics(t, line)
			delete(line, "_aws")
			flatten(e.fields, "", line)
		}
	}
	return e
}

func (e emitted) noteMetrics(t *testing.T, line map[string]any) {
	raw, _ := json.Marshal(line["_aws"])
	for _, d := range decode[struct {
		CloudWatchMetrics []struct {
			Namespace  string
			Dimensions [][]string
			Metrics    []struct{ Name string }
		}
	}](t, raw).CloudWatchMetrics {
		for _, set := range d.Dimensions {
			var dimensions []string
			for _, name := range set {
				dimensions = append(dimensions, fmt.Sprint(name, "=", line[name]))
			}
			for _, m := range d.Metrics {
				e.metrics[series(d.Namespace, m.Name, dimensions...)] = true
			}
		}
	}
}

func flatten(into map[string][]string, path string, value any) {
	switch v := value.(type) {
	case map[string]any:
		for name, member := range v {
			flatten(into, path+"."+name, member)
		}
	case []any:
		for i, item := range v {
			flatten(into, fmt.Sprint(path, ".", i), item)
		}
	default:
		into[path[1:]] = append(into[path[1:]], fmt.Sprint(v))
	}
}

const phone = "+447400123456"

func guesses(r *rig.Rig) {
	id, code := r.Open(phone)
	r.Verify(id, code)
	r.Verify(id, code)
	r.Verify("00000000-0000-4000-8000-000000000000", code)
	id, code = r.Open(phone)
	for range 6 {
		r.Verify(id, r.Wrong())
	}
	r.Advance(time.Minute)
	r.Resend(id)
	r.Advance(time.Hour)
	r.Verify(id, code)
}

func limits(r *rig.Rig) {
	for range 2 {
		r.Call("send", rig.Body{"phone": "+447500000001", "purpose": "login-2fa", "idempotencyKey": "7c9e6679-7425-40de-944b-e07fc1f90ae7"})
	}
	r.Twilio("POST /Verifications", "To", phone, "Channel", "sms")
	r.Store(rig.Settings{"auth.otp_per_phone_max_per_hour": 1})
	for range 4 {
		r.Send(phone, rig.From("192.0.2.1"))
	}
	r.Store(rig.Settings{
		"sms.daily_budget":      0,
		"auth.otp_test_numbers": []rig.Body{{"phone": "+447400111222", "code": "246810", "until": "2026-05-01"}},
	})
	r.Send("+447400654321")
	r.Send("+447400111222")
}

// channels sends by each of the others.
func channels(r *rig.Rig) {
	r.Store(rig.AllChannels)
	for _, channel := range []string{"whatsapp", "call"} {
		r.Call("send", rig.Body{"phone": phone, "purpose": "verify-phone-fan", "channel": channel})
	}
}

// budgets texts abroad, and then a known phone at home once the day's budget is gone.
func budgets(r *rig.Rig) {
	settings := rig.Settings{"guard.home_countries": []string{"GB"}, "sms.abroad_budget": 50, "sms.known_phone_budget": 50}
	r.Store(settings)
	r.Send("+4915123456789")
	r.Verify(r.Open(phone))
	settings["sms.daily_budget"] = 0
	r.Store(settings)
	r.Start(phone, nil)
}

func pumping(r *rig.Rig) {
	for i, settings := range []rig.Settings{{}, {"guard.captcha_hostnames": []string{"example.com"}}, {"guard.mode": "monitor"}} {
		r.Store(settings)
		for n := range 20 {
			r.Call("send", rig.Body{"phone": fmt.Sprintf("+447400123%d%02d", i, n), "purpose": "login-2fa", "locale": "en"})
		}
	}
}

func faults(r *rig.Rig) {
	r.Store(rig.Settings{"external.sms.failover": []string{"twilio"}, "external.sms.twilio_from": "Shop"})
	r.Wire.Break(rig.ServerError, "sns")
	r.Send(phone)
	r.Wire.Break(rig.Unreachable, "sns", "twilio")
	r.Send(phone)
	r.Wire.Break(rig.Respond(http.StatusBadRequest, "InvalidParameter", "Invalid parameter: PhoneNumber"), "sns")
	r.Send(phone)

	r.Store(rig.Settings{"guard.captcha_always": true, "guard.captcha_hostnames": []string{"example.com"}})
	r.Wire.Break(rig.Unreachable, "turnstile")
	r.Call("send", rig.Body{"phone": phone, "purpose": "login-2fa", "captchaToken": rig.CaptchaToken("example.com", "send-otp")})
}

func receipts(r *rig.Rig) {
	r.TakeReceipts()
	for _, kind := range []string{"TEXT_DELIVERED", "TEXT_SPAM"} {
		_, _ = r.Receipt(local.TopicEvent(fmt.Sprintf(`{"eventType":%q,"messageId":%q,"totalMessagePrice":0.04}`, kind, r.Send(phone).MessageID())))
	}
}

// published lists the metrics that AWS documents for the service's own resources.
func published(t *testing.T) (metrics []string) {
	s := service(t)
	api := all[struct{ Name, StageName string }](t, s, "AWS::Serverless::Api")["Api"]
	for _, name := range []string{"5XXError", "Count", "Latency"} {
		metrics = append(metrics, series("AWS/ApiGateway", name, "ApiName="+api.Name, "Stage="+api.StageName))
	}
	for function := range all[any](t, s, "AWS::Serverless::Function") {
		metrics = append(metrics, series("AWS/Lambda", "Throttles", "FunctionName=<"+function+">"))
	}
	for table := range all[any](t, s, "AWS::DynamoDB::Table") {
		for _, name := range []string{"ReadThrottleEvents", "WriteThrottleEvents"} {
			metrics = append(metrics, series("AWS/DynamoDB", name, "TableName=<"+table+">"))
		}
	}
	return append(metrics, series("AWS/SNS", "SMSMonthToDateSpentUSD"),
		series("AWS/SMSVoice", "TextMessageMonthlySpend"), series("AWS/SMSVoice", "NotifyMessageMonthlySpend"))
}

// exists reports whether the functions or AWS give a metric.
func (e emitted) exists(t *testing.T, metric string) bool {
	return e.metrics[metric] || slices.Contains(published(t), metric)
}
