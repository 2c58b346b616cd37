package doctor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudwatch"
	logs "github.com/aws/aws-sdk-go-v2/service/cloudwatchlogs"
	"github.com/aws/aws-sdk-go-v2/service/cloudwatchlogs/types"
	"github.com/aws/smithy-go"
)

const (
	// querySpan is how far back a query reads. AWS bills the bytes that it scans.
	querySpan = time.Minute
	// queryPatience is for all the queries of one check, and queryPause the wait between looks at one.
	queryPatience, queryPause = 2 * time.Minute, 500 * time.Millisecond
)

// query is one for Logs Insights.
type query struct {
	name, text string
	groups     []string
}

// queries runs the stack's saved queries and its dashboard's, as AWS holds them. A deploy stores them
// unchecked, so a bad one would otherwise first fail during an incident.
func (d Deployment) queries(ctx context.Context, now time.Time) (findings []Finding) {
	for _, source := range []struct {
		check, action string
		list          func(context.Context) ([]query, error)
	}{
		{"saved queries", "logs:DescribeQueryDefinitions", d.savedQueries},
		{"dashboard queries", "cloudwatch:GetDashboard", d.dashboardQueries},
	} {
		switch queries, err := source.list(ctx); {
		case err != nil:
			findings = append(findings, unchecked(source.check, source.action, err))
		case len(queries) == 0:
			findings = append(findings, Finding{
				source.check, Problem, "AWS has none for this stack.", "They were deleted outside CloudFormation. monitoring.yaml has their text.",
			})
		default:
			findings = append(findings, d.runAll(ctx, source.check, queries, now)...)
		}
	}
	return findings
}

func (d Deployment) savedQueries(ctx context.Context) (queries []query, err error) {
	client, in := logs.NewFromConfig(d.AWS), &logs.DescribeQueryDefinitionsInput{QueryDefinitionNamePrefix: new(d.Stack + "/")}
	for {
		page, err := client.DescribeQueryDefinitions(ctx, in)
		if err != nil {
			return nil, err
		}
		for _, saved := range page.QueryDefinitions {
			queries = append(queries, query{aws.ToString(saved.Name), aws.ToString(saved.QueryString), saved.LogGroupNames})
		}
		if in.NextToken = page.NextToken; aws.ToString(in.NextToken) == "" {
			return queries, nil
		}
	}
}

// widgetSource is how a dashboard names a log group, ahead of the query itself.
var widgetSource = regexp.MustCompile(`SOURCE '([^']+)'\s*\|\s*`)

func (d Deployment) dashboardQueries(ctx context.Context) (queries []query, err error) {
	out, err := cloudwatch.NewFromConfig(d.AWS).GetDashboard(ctx, &cloudwatch.GetDashboardInput{DashboardName: new(d.Outputs["DashboardName"])})
	if refusal, ok := errors.AsType[smithy.APIError](err); ok && strings.Contains(refusal.ErrorCode(), "NotFound") {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var dashboard struct {
		Widgets []struct {
			Type       string
			Properties struct{ Title, Query string }
		}
	}
	if err := json.Unmarshal([]byte(aws.ToString(out.DashboardBody)), &dashboard); err != nil {
		return nil, fmt.Errorf("the dashboard's body: %w", err)
	}
	for _, w := range dashboard.Widgets {
		if w.Type != "log" {
			continue
		}
		q := query{name: w.Properties.Title, text: widgetSource.ReplaceAllString(w.Properties.Query, "")}
		for _, source := range widgetSource.FindAllStringSubmatch(w.Properties.Query, -1) {
			q.groups = append(q.groups, source[1])
		}
		queries = append(queries, q)
	}
	return queries, nil
}

func (d Deployment) runAll(ctx context.Context, check string, queries []query, now time.Time) (findings []Finding) {
	ctx, cancel := context.WithTimeout(ctx, queryPatience)
	defer cancel()
	for _, q := range queries {
		if f := d.run(ctx, check, q, now); f.Status != OK {
			findings = addNew(findings, f)
		}
	}
	if findings == nil {
		return []Finding{{check, OK, fmt.Sprintf("AWS ran all %d.", len(queries)), ""}}
	}
	return findings
}

func (d Deployment) run(ctx context.Context, check string, q query, now time.Time) Finding {
	rejected := func(why string) Finding {
		return Finding{check, Problem, fmt.Sprintf("AWS rejects %q: %s", q.name, why), "Correct it in monitoring.yaml, and deploy again. Texts are not affected."}
	}
	if len(q.groups) == 0 {
		// Its reader chooses the log group. Any will do to judge the query itself.
		q.groups = []string{d.Outputs["LogGroupName"]}
	}
	client := logs.NewFromConfig(d.AWS)
	started, err := client.StartQuery(ctx, &logs.StartQueryInput{
		QueryString: &q.text, LogGroupNames: q.groups, StartTime: new(now.Add(-querySpan).Unix()), EndTime: new(now.Unix()),
	})
	if refusal, ok := errors.AsType[smithy.APIError](err); ok && slices.Contains(queryFaults, refusal.ErrorCode()) {
		return rejected(refusal.ErrorMessage())
	}
	if err != nil {
		return unchecked(check, "logs:StartQuery", err)
	}
	for {
		result, err := client.GetQueryResults(ctx, &logs.GetQueryResultsInput{QueryId: started.QueryId})
		switch {
		case err != nil:
			return unchecked(check, "logs:GetQueryResults", err)
		case result.Status == types.QueryStatusComplete:
			return Finding{Status: OK}
		case result.Status == types.QueryStatusFailed:
			return rejected("it started, and then failed.")
		case result.Status != types.QueryStatusScheduled && result.Status != types.QueryStatusRunning:
			return Finding{check, Unchecked, fmt.Sprintf("%q ended as %s.", q.name, result.Status), "Run doctor again."}
		}
		time.Sleep(queryPause)
	}
}

// queryFaults are the codes with which StartQuery blames the query or its log groups.
var queryFaults = []string{"MalformedQueryException", "InvalidParameterException", "ResourceNotFoundException"}
