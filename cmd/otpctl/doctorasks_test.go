package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/operator/doctor"
)

// It takes the calls from a run, so that a new one cannot be left out.
func TestEveryDeniedCallIsNamedAndFailsDoctor(t *testing.T) {
	s := startStack(t, onlyUS, notify, `"external.sms.failover":["aws_sms","sns"]`)
	s.parameters["AwsSms"], s.parameters["AwsNotify"] = "true", "true"
	s.answers["DescribeNotifyConfigurations"] = anyCountry["DescribeNotifyConfigurations"]
	var actions []string
	s.before = func(action string) { actions = append(actions, action) }
	s.run("doctor").ok(t)
	s.before = nil
	_, permissions, _ := strings.Cut(manualPage(t, "otpctl.md"), "## Permissions")

	for _, action := range slices.Compact(slices.Sorted(slices.Values(actions))) {
		contains(t, permissions, action+"`")
		// Without the first, no command starts. The second only looks for the service's host, which a denial shows too.
		if action == "DescribeStacks" || action == "DescribeAccountAttributes" {
			continue
		}
		allowed := s.answers[action]
		s.answers[action] = denied
		report := parsed[doctorReport](t, s.run("doctor", "--json").fails(t, "0 problem(s)"))
		if !slices.ContainsFunc(report.Findings, func(f doctor.Finding) bool {
			return f.Status == doctor.Unchecked && strings.Contains(f.Fix, "credentials that allow") && strings.Contains(f.Fix, ":"+action)
		}) {
			t.Errorf("%s is not named in %+v", action, report.Findings)
		}
		s.answers[action] = allowed
	}
}

func TestDoctorAsksAboutTheRequestThatASendMakes(t *testing.T) {
	s := startStack(t, awsSMS, allowing(`"US","DE","FR","IN","GB"`), `"sms.origination_number":"18005550100"`,
		`"sms.by_country":{"IN":{"sms.origination_number":"","sms.sender_id":"ACMEIN","sms.india_entity_id":"12"},"GB":{"external.sms.active_provider":"sns"}}`)
	s.parameters["AwsSms"], s.outputs["ConfigurationSetName"] = "true", "receipts"
	var asked []string
	s.answer = func(action, body string) string {
		var in struct {
			DestinationPhoneNumber, OriginationIdentity, ConfigurationSetName string
			DestinationCountryParameters                                      map[string]string
			DryRun                                                            bool
		}
		if !strings.HasPrefix(action, "Send") || json.Unmarshal([]byte(body), &in) != nil {
			return ""
		}
		in.DestinationPhoneNumber = in.DestinationPhoneNumber[:3]
		switch asked = append(asked, fmt.Sprint(in)); {
		case len(asked) == 1:
			return "ThrottlingException"
		case in.OriginationIdentity[0] == '+' && in.DestinationPhoneNumber[1] != '1':
			return "ValidationException INVALID_IDENTITY_FOR_DESTINATION_COUNTRY"
		}
		return ""
	}
	contains(t, s.run("doctor").fails(t, "1 problem(s), and 0 check(s)").out,
		"ok dry run in eu-west-1 To US, IN: AWS would take",
		"problem dry run in eu-west-1 To DE, FR: AWS would refuse a text from aws_sms: INVALID_IDENTITY_FOR_DESTINATION_COUNTRY", "own in sms.by_country")
	want := []string{
		"{+12 +18005550100 receipts map[] true}", "{+12 +18005550100 receipts map[] true}", "{+49 +18005550100 receipts map[] true}",
		"{+33 +18005550100 receipts map[] true}", "{+91 ACMEIN receipts map[IN_ENTITY_ID:12] true}",
	}
	if !slices.Equal(asked, want) {
		t.Errorf("it asked %q", asked)
	}
}

func TestWhereAllCountriesAreAllowedDoctorSaysWhichItTried(t *testing.T) {
	s := startStack(t, awsSMS, `"guard.home_countries":["US"],"sms.by_country":{"DE":{"sms.sender_id":"Acme"}}`)
	s.parameters["AwsSms"] = "true"
	s.run("doctor").ok(t, "ok dry run in eu-west-1 To DE, US:", "warning dry run in eu-west-1 Every country is allowed")
}

func TestDoctorReadsEachProvidersOwnSpendAndNotifysOwnTier(t *testing.T) {
	s := startStack(t, onlyUS, notify, `"external.sms.failover":["aws_sms","sns"]`)
	s.parameters["AwsSms"], s.parameters["AwsNotify"] = "true", "true"
	s.answers["DescribeNotifyConfigurations"] = notifyWith("", "")["DescribeNotifyConfigurations"]
	dollars := pairs{"AWS/SMSVoice NotifyMessageMonthlySpend": "3", "AWS/SMSVoice TextMessageMonthlySpend": "20", "AWS/SNS SMSMonthToDateSpentUSD": "10"}
	s.answer = func(action, body string) string {
		var in struct {
			Namespace, MetricName, Tier string
			Channels                    []string
		}
		switch _ = json.Unmarshal([]byte(body), &in); {
		case action == "GetMetricStatistics":
			return spent(dollars[in.Namespace+" "+in.MetricName])[action]
		case action == "ListNotifyCountries" && fmt.Sprint(in.Tier, in.Channels) != "BASIC[SMS]":
			return "{}"
		}
		return ""
	}
	s.run("doctor").ok(t, "$50 a month, of which AWS reports $3.00", "$500 a month, of which AWS reports $20.00")
	dollars["AWS/SNS SMSMonthToDateSpentUSD"] = "30"
	s.run("doctor").ok(t, "$500 a month, of which AWS reports $30.00")
}

func TestDoctorRunsEveryQueryToItsEndAndNamesTheRejected(t *testing.T) {
	s := startStack(t, onlyUS)
	s.answers["GetDashboard"] = dashboard(
		`{"type":"text","properties":{"markdown":"## Heading"}}`, `{"type":"metric","properties":{"title":"Graph"}}`,
		`{"type":"log","properties":{"title":"Table","query":"SOURCE 'audit' | SOURCE 'access' | filter a | limit 2"}}`)
	var started []string
	looks := 0
	s.answer = func(action, body string) string {
		var in struct {
			QueryDefinitionNamePrefix, NextToken, QueryString string
			LogGroupNames                                     []string
			StartTime, EndTime                                int64
		}
		switch _ = json.Unmarshal([]byte(body), &in); {
		case action == "DescribeQueryDefinitions" && in.QueryDefinitionNamePrefix != "otp/":
			return "{}"
		case action == "DescribeQueryDefinitions" && in.NextToken == "":
			return `{"nextToken":"more","queryDefinitions":[{"name":"otp/bad","queryString":"filtre"},{"name":"otp/anywhere","queryString":"filter b"}]}`
		case action == "StartQuery":
			if started = append(started, fmt.Sprint(in.LogGroupNames, " ", in.QueryString, " ", in.EndTime-in.StartTime)); in.QueryString == "filtre" {
				return "MalformedQueryException"
			}
		case action == "GetQueryResults":
			if looks++; looks == 1 {
				return `{"status":"Running"}`
			}
		}
		return ""
	}
	contains(t, s.run("doctor").fails(t, "1 problem(s), and 0 check(s)").out, `problem saved queries AWS rejects "otp/bad"`, "ok dashboard queries AWS ran all 1.")
	want := []string{"[/phone-otp/otp] filtre 60", "[/phone-otp/otp] filter b 60", "[audit] filter status >= 400 60", "[audit access] filter a | limit 2 60"}
	if !slices.Equal(started, want) || looks != 4 {
		t.Errorf("it started %q, and looked %d times", started, looks)
	}
}
