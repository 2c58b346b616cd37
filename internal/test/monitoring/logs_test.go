package monitoring

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

type query struct {
	Name, QueryString string
	LogGroupNames     []string
}

func savedQueries(t *testing.T) map[string]query {
	return all[query](t, monitoring(t), "AWS::Logs::QueryDefinition")
}

// accessFormat maps the access log's fields to their variables.
func accessFormat(t *testing.T) map[string]string {
	format := all[struct{ AccessLogSetting struct{ Format string } }](t, service(t), "AWS::Serverless::Api")["Api"].AccessLogSetting.Format
	if strings.Contains(format, "\n") {
		t.Error("API Gateway refuses a format of several lines")
	}
	return decode[map[string]string](t, []byte(format))
}

func TestAccessLogCannotHoldAChallengeID(t *testing.T) {
	harmless := []string{
		"requestId", "extendedRequestId", "identity.sourceIp", "httpMethod", "resourceId", "status", "responseLatency", "error.responseType",
	}
	format := accessFormat(t)
	for field, value := range format {
		if !slices.Contains(harmless, strings.TrimPrefix(value, "$context.")) {
			t.Errorf("%s is %s, which is not known to be free of the path", field, value)
		}
	}
	if got := format["gatewayRequestId"]; got != "$context.extendedRequestId" {
		t.Errorf("gatewayRequestId is %q, which does not match the audit line's", got)
	}
}

func TestStageRecordsNoURL(t *testing.T) {
	api := all[struct {
		TracingEnabled any
		MethodSettings []struct{ LoggingLevel, DataTraceEnabled any }
	}](t, service(t), "AWS::Serverless::Api")["Api"]
	if api.TracingEnabled != nil {
		t.Error("the stage's traces would hold challenge ids")
	}
	for _, m := range api.MethodSettings {
		if m.LoggingLevel != nil || m.DataTraceEnabled != nil {
			t.Error("execution logs would hold challenge ids")
		}
	}
}

var (
	keywords = strings.Fields(`filter fields stats sort limit by as asc desc and or in
		count sum pct latest ispresent @timestamp @message`)
	queryToken = regexp.MustCompile(`"[^"]*"|[@A-Za-z][\w.]*`)
)

// check holds each field that a query names, and each string that it compares one with, against
// the fields of its log groups. Strings that start with PASTE_ are for the operator to replace.
func (q query) check(t *testing.T, groups map[string]map[string][]string) {
	known := map[string][]string{}
	for _, group := range q.LogGroupNames {
		if groups[group] == nil {
			t.Errorf("%s reads the unknown group %s", q.Name, group)
		}
		for field, values := range groups[group] {
			known[field] = append(known[field], values...)
		}
	}
	var previous, field string
	for _, token := range queryToken.FindAllString(q.QueryString, -1) {
		_, exists := known[token]
		switch {
		case slices.Contains(keywords, token) || strings.HasPrefix(token, `"PASTE_`):
		case token[0] == '"':
			if !slices.Contains(known[field], strings.Trim(token, `"`)) {
				t.Errorf("%s: %s is never %s", q.Name, field, token)
			}
		case previous == "as":
			if exists {
				t.Errorf("%s: the alias %s is already a field", q.Name, token)
			}
			known[token] = nil
		case !exists:
			t.Errorf("%s: there is no field %s", q.Name, token)
		default:
			field = token
		}
		previous = token
	}
}

func TestQueriesNameFieldsAndValuesThatAreLogged(t *testing.T) {
	groups := map[string]map[string][]string{
		"<AuditLog>":  emit(t).fields,
		"<AccessLog>": {},
		// As the SNS developer guide gives them.
		"sns/REGION/ACCOUNT/DirectPublishToPhoneNumber/Failure": {
			"status": {"FAILURE"}, "notification.messageId": nil, "delivery.providerResponse": nil, "delivery.phoneCarrier": nil,
		},
	}
	for field := range accessFormat(t) {
		groups["<AccessLog>"][field] = nil
	}
	for _, q := range savedQueries(t) {
		if rest, ok := strings.CutPrefix(q.QueryString, "# Select the log group "); ok {
			q.LogGroupNames = make([]string, 1)
			q.LogGroupNames[0], q.QueryString, _ = strings.Cut(rest, "\n")
		}
		q.check(t, groups)
	}
	for _, w := range widgets(t) {
		if w.Type == "log" {
			group, text, _ := strings.Cut(strings.TrimPrefix(w.Properties.Query, "SOURCE '"), "' | ")
			query{w.Properties.Title, text, []string{group}}.check(t, groups)
		}
	}
}
