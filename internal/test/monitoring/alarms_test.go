package monitoring

import (
	"maps"
	"math"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

type alarm struct {
	AlarmName, AlarmDescription, ComparisonOperator, TreatMissingData string
	AlarmActions                                                      []string
	Threshold                                                         float64
	Metrics                                                           []struct {
		ID, Expression string
		ReturnData     *bool
		MetricStat     *metricStat
	}
}

type metricStat struct {
	Stat   string
	Period int
	Metric struct {
		Namespace, MetricName string
		Dimensions            []struct{ Name, Value string }
	}
}

func (m metricStat) series() string {
	var dimensions []string
	for _, d := range m.Metric.Dimensions {
		dimensions = append(dimensions, d.Name+"="+d.Value)
	}
	return series(m.Metric.Namespace, m.Metric.MetricName, dimensions...)
}

func alarms(t *testing.T) map[string]alarm { return alarmsWith(t, true) }

func alarmsWith(t *testing.T, options bool) map[string]alarm {
	return all[alarm](t, monitoringWith(t, options), "AWS::CloudWatch::Alarm")
}

func (a alarm) metricsRead() (n int) {
	for _, m := range a.Metrics {
		if m.MetricStat != nil {
			n++
		}
	}
	return n
}

// hour is steady traffic. Its keys are a metric's name and, after a slash, a value of one of its
// dimensions. A count is per hour, and anything else is keyed with its statistic after a colon.
type hour map[string]float64

func (h hour) value(m metricStat) float64 {
	name := m.Metric.MetricName
	if m.Stat != "Sum" && m.Stat != "SampleCount" {
		if level, ok := h[name+":"+m.Stat]; ok {
			return level
		}
		return noData
	}
	count := 0.0
	// Lambda's Throttles share a name with ours.
	if m.Metric.Namespace != "AWS/Lambda" {
		count = h[name]
	}
	for _, d := range m.Metric.Dimensions {
		count += h[name+"/"+d.Value]
	}
	if count == 0 {
		return noData
	}
	return count * float64(m.Period) / 3600
}

func (h hour) with(changes hour) hour {
	h = maps.Clone(h)
	maps.Copy(h, changes)
	return h
}

func (a alarm) fires(t *testing.T, h hour) bool {
	var lookup func(id string) float64
	lookup = func(id string) float64 {
		for _, m := range a.Metrics {
			if m.ID == id && m.MetricStat != nil {
				return h.value(*m.MetricStat)
			}
			if m.ID == id {
				return evaluate(t, m.Expression, lookup)
			}
		}
		t.Fatalf("%s has no %q", a.AlarmName, id)
		return noData
	}
	var outputs []float64
	for _, m := range a.Metrics {
		if m.ReturnData == nil || *m.ReturnData {
			outputs = append(outputs, lookup(m.ID))
		}
	}
	if len(outputs) != 1 {
		t.Fatalf("%s returns %d series, and must return one", a.AlarmName, len(outputs))
	}
	if math.IsNaN(outputs[0]) {
		return a.TreatMissingData == "breaching"
	}
	return map[string]bool{
		"GreaterThanOrEqualToThreshold": outputs[0] >= a.Threshold,
		"LessThanOrEqualToThreshold":    outputs[0] <= a.Threshold,
		"LessThanThreshold":             outputs[0] < a.Threshold,
	}[a.ComparisonOperator]
}

func TestAlarmsFireOnTroubleAndOnlyThen(t *testing.T) {
	busy := hour{
		"Count": 30000, "5XXError": 40, "Latency:p95": 400, "Sends": 10000, "SendRefusals": 200,
		"Verifications/ok": 6000, "Verifications/invalid": 900, "GuardDecisions/allowed": 11000, "GuardDecisions/blocked": 30,
		"ProviderAccepted": 11000, "ProviderUnknown": 40, "ProviderUndeliverable": 2000, "Warnings": 4, "Throttles": 60, "DeliveryFailures": 600,
		"BudgetUsed:Average": 70, "BudgetUsed:Maximum": 85, "SMSMonthToDateSpentUSD:Maximum": 159,
		"AbroadBudgetUsed:Average": 79, "AbroadBudgetUsed:Maximum": 95, "TextMessageMonthlySpend:Maximum": 159, "NotifyMessageMonthlySpend:Maximum": 15,
	}
	const outage = "NoVerifications NoVerificationsAllDay"
	cases := []struct {
		name    string
		traffic hour
		want    string
	}{
		{"no data", hour{}, ""},
		{"a busy hour", busy, ""},
		{"a few sends a day, none verified", hour{"Sends": 9.0 / 24}, ""},
		{"a handful of users having a bad time", hour{
			"Count": 40, "5XXError": 4, "Latency:p95": 5000, "Sends": 12, "Verifications/ok": 1, "Verifications/invalid": 15,
			"GuardDecisions/blocked": 5, "ProviderRefused": 4, "Warnings": 4, "Throttles/<SendFunction>": 1, "ReadThrottleEvents": 1,
		}, ""},

		{"texts stop arriving", busy.with(hour{"Verifications/ok": 0, "Verifications/invalid": 0}), "LowConversion " + outage},
		{"texts stop arriving at a small deployment", hour{"Sends": 15}, outage},
		{"texts stop arriving at a tiny deployment", hour{"Sends": 0.5}, "NoVerificationsAllDay"},
		{"every send is refused", hour{"Count": 15, "SendRefusals": 15}, outage},
		{"no function starts at a small deployment", hour{"Count": 15, "5XXError": 15}, outage},
		{"one carrier drops texts", busy.with(hour{"Verifications/ok": 3900}), "LowConversion"},

		{"codes are guessed", busy.with(hour{"Verifications/invalid": 6000}), "WrongGuesses"},
		{"spent challenges are hammered", hour{"Verifications/attempts_exhausted": 200}, "WrongGuesses"},
		{"ids are guessed", hour{"Verifications/unknown_challenge": 200}, "WrongGuesses"},
		{"the guard blocks", busy.with(hour{"GuardDecisions/blocked": 120}), "GuardBlocks"},
		{"the guard asks for captchas", hour{"GuardDecisions/captcha": 20}, "GuardBlocks"},
		{"the guard only monitors", hour{"GuardDecisions/flagged": 20}, "GuardBlocks"},

		{"an office shares an address", hour{"Sends": 200, "Verifications/ok": 150, "Throttles": 130}, "SharedAddresses"},
		{"one client floods a limit", hour{"Sends": 200, "Verifications/ok": 150, "Throttles": 50000}, ""},

		{"the budget runs low", busy.with(hour{"BudgetUsed:Average": 80}), "BudgetNearlySpent"},
		{"the share for abroad runs low", busy.with(hour{"AbroadBudgetUsed:Average": 80}), "AbroadBudgetNearlySpent"},
		{"known phones start on their reserve", hour{"BudgetUsed:Average": 100, "KnownPhoneBudgetUsed:Average": 79}, "BudgetNearlySpent"},
		{"and it runs low", hour{"BudgetUsed:Average": 100, "KnownPhoneBudgetUsed:Average": 80}, "BudgetNearlySpent KnownPhoneBudgetNearlySpent"},
		{"a country's budget runs out", busy.with(hour{"BudgetRefusals": 1}), "BudgetSpent"},
		{"the spend limit nears", busy.with(hour{"SMSMonthToDateSpentUSD:Maximum": 160}), "SmsSpend"},
		{"it nears through aws_sms", hour{"TextMessageMonthlySpend:Maximum": 160}, "AwsSmsSpend"},
		{"Notify's own limit nears", busy.with(hour{"NotifyMessageMonthlySpend:Maximum": 16}), "NotifySpend"},

		{"errors", busy.with(hour{"5XXError": 300}), "ServerErrors"},
		{"slowness", busy.with(hour{"Latency:p95": 2000}), "SlowReplies"},
		{"a provider times out", busy.with(hour{"ProviderUnknown": 1300}), "ProviderFailures"},
		{"every provider refuses", hour{"ProviderRefused": 20}, "ProviderFailures"},
		{"texts are accepted and dropped", busy.with(hour{"DeliveryFailures": 2200}), "TextsDropped"},
		{"the same in the sandbox", hour{"ProviderAccepted": 5, "DeliveryFailures": 5}, "TextsDropped"},
		{"one function is throttled", hour{"Throttles/<ConsumeFunction>": 60}, "LambdaThrottles"},
		{"writes are throttled", hour{"WriteThrottleEvents": 120}, "TableThrottles"},
		{"settings go stale", hour{"Warnings": 12}, "Warnings"},
	}
	defined, fired := alarms(t), map[string]bool{}
	names := slices.Sorted(maps.Keys(defined))
	for _, c := range cases {
		var got []string
		for _, name := range names {
			if defined[name].fires(t, c.traffic) {
				got, fired[name] = append(got, name), true
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: %v fired, want [%s]", c.name, got, c.want)
		}
	}
	for _, name := range names {
		if !fired[name] {
			t.Errorf("no case fires %s", name)
		}
	}
}

func TestAnyFunctionsThrottlesFireTheAlarm(t *testing.T) {
	for _, options := range []bool{true, false} {
		throttles := alarmsWith(t, options)["LambdaThrottles"]
		for function := range all[any](t, serviceWith(t, options), "AWS::Serverless::Function") {
			if !throttles.fires(t, hour{"Throttles/<" + function + ">": 60}) {
				t.Errorf("with options %t, nothing fires when %s is throttled", options, function)
			}
		}
	}
}

func TestAlarmsReadMetricsThatExist(t *testing.T) {
	e, id, watched := emit(t), regexp.MustCompile(`^[a-z]\w*$`), map[string]bool{}
	for name, a := range alarms(t) {
		periods := map[int]bool{}
		for _, m := range a.Metrics {
			if !id.MatchString(m.ID) {
				t.Errorf("%s: CloudWatch refuses the id %q", name, m.ID)
			}
			if m.MetricStat == nil {
				continue
			}
			metric := m.MetricStat.series()
			periods[m.MetricStat.Period], watched[metric] = true, true
			if !e.exists(t, metric) {
				t.Errorf("%s reads %q, which nothing emits", name, metric)
			}
		}
		if read := a.metricsRead(); read > 10 {
			t.Errorf("%s reads %d metrics, and CloudWatch allows 10", name, read)
		}
		if len(periods) != 1 {
			t.Errorf("%s has the periods %v, and must have one", name, periods)
		}
	}
	for _, metric := range published(t) {
		if !watched[metric] {
			t.Errorf("no alarm reads %q", metric)
		}
	}
}

func TestEveryAlarmMayPublishToTheTopic(t *testing.T) {
	policy := all[struct {
		Topics         []string
		PolicyDocument struct {
			Statement []struct {
				Principal struct{ Service string }
				Condition struct{ ArnLike map[string]string }
			}
		}
	}](t, monitoring(t), "AWS::SNS::TopicPolicy")["AlarmTopicPolicy"]
	grant := policy.PolicyDocument.Statement[0]
	if grant.Principal.Service != "cloudwatch.amazonaws.com" {
		t.Errorf("the topic admits %q", grant.Principal.Service)
	}
	for name, a := range alarms(t) {
		arn := "arn:aws:cloudwatch:eu-west-1:123456789012:alarm:" + a.AlarmName
		if admitted, _ := path.Match(grant.Condition.ArnLike["aws:SourceArn"], arn); !admitted || !slices.Equal(a.AlarmActions, policy.Topics) {
			t.Errorf("%s cannot reach %v: it is %s, with the actions %v", name, policy.Topics, arn, a.AlarmActions)
		}
	}
}
