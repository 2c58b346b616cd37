package doctor

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudwatch"
	metrics "github.com/aws/aws-sdk-go-v2/service/cloudwatch/types"
	eum "github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2"
	"github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2/types"
)

// spendLimit is a monthly limit of the account's, in US dollars.
type spendLimit struct {
	check   string
	dollars float64
	// beyond says what becomes of texts past the limit, and raise how to lift it.
	beyond, raise string
	// meters report the month's spend. Where there are two, they overlap.
	meters []meter
	// parameter tells the stack's alarm what the limit is. It is "" where no alarm watches.
	parameter string
}

type meter struct{ namespace, name string }

// textSpend takes the lower of two limits: End User Messaging's, through which SNS also sends, and
// SNS's own, which is absent until someone sets it.
func (d Deployment) textSpend(ctx context.Context, r Region, now time.Time) []Finding {
	check := r.named("spend limit")
	quota, err := r.quota(ctx, types.SpendLimitNameTextMessageMonthlySpendLimit)
	if err != nil {
		return []Finding{unchecked(check, "sms-voice:DescribeSpendLimits", err)}
	}
	limit := spendLimit{check: check, dollars: float64(quota.EnforcedLimit), beyond: "aws_sms refuses texts", raise: r.howToRaise(quota, "text")}
	if r.AWS.Region == d.AWS.Region {
		limit.parameter = "SmsMonthlySpendLimit"
	}
	if r.viaAWSSMS() {
		limit.meters = append(limit.meters, meter{"AWS/SMSVoice", "TextMessageMonthlySpend"})
	}
	if r.viaSNS() {
		attributes, err := r.attributes(ctx)
		if err != nil {
			return []Finding{unchecked(check, "sns:GetSMSAttributes", err)}
		}
		if own, err := strconv.ParseFloat(attributes["MonthlySpendLimit"], 64); err == nil {
			limit.dollars = min(limit.dollars, own)
		}
		limit.beyond = "SNS accepts texts and drops them"
		limit.raise += " and aws sns set-sms-attributes --region " + r.AWS.Region + " --attributes MonthlySpendLimit=DOLLARS"
		limit.meters = append(limit.meters, meter{"AWS/SNS", "SMSMonthToDateSpentUSD"})
	}
	return d.judgeSpend(ctx, r, limit, now)
}

func (d Deployment) notifySpend(ctx context.Context, now time.Time) []Finding {
	const check = "Notify spend limit"
	r := Region{AWS: d.AWS}
	quota, err := r.quota(ctx, types.SpendLimitNameNotifyMessageMonthlySpendLimit)
	if err != nil {
		return []Finding{unchecked(check, "sms-voice:DescribeSpendLimits", err)}
	}
	return d.judgeSpend(ctx, r, spendLimit{
		check: check, dollars: float64(quota.EnforcedLimit), beyond: "Notify refuses texts", raise: r.howToRaise(quota, "notify"),
		meters: []meter{{"AWS/SMSVoice", "NotifyMessageMonthlySpend"}}, parameter: "NotifyMonthlySpendLimit",
	}, now)
}

func (d Deployment) judgeSpend(ctx context.Context, r Region, limit spendLimit, now time.Time) []Finding {
	// startingLimit is a new account's, and the parameters' default. nearly is where the alarms fire.
	const startingLimit, nearly = 1, 0.8
	if limit.dollars <= startingLimit {
		return []Finding{{limit.check, Problem, fmt.Sprintf("$%g a month. Past that, %s.", limit.dollars, limit.beyond), limit.raise}}
	}
	spent, err := r.spent(ctx, limit.meters, now)
	f := Finding{limit.check, OK, fmt.Sprintf("$%g a month, of which AWS reports $%.2f spent.", limit.dollars, spent), ""}
	switch {
	case err != nil:
		f = unchecked(limit.check, "cloudwatch:GetMetricStatistics", err)
	case spent >= limit.dollars:
		f = Finding{f.Check, Problem, f.Detail + " So " + limit.beyond + ".", limit.raise}
	case spent >= nearly*limit.dollars:
		f = Finding{f.Check, Warning, f.Detail + " Past the limit, " + limit.beyond + ".", limit.raise}
	}
	// A lower figure than the limit may be an early warning, unless it is only the default.
	told, err := strconv.ParseFloat(d.Parameters[limit.parameter], 64)
	if err != nil || told > startingLimit && told <= limit.dollars {
		return []Finding{f}
	}
	return []Finding{f, {
		limit.check, Warning, fmt.Sprintf("The alarm takes the limit to be $%g, and it is $%g.", told, limit.dollars),
		fmt.Sprintf("Deploy with %s=%g.", limit.parameter, limit.dollars),
	}}
}

// howToRaise words the fix for a limit. kind is its word in the AWS CLI's commands.
func (r Region) howToRaise(quota types.SpendLimit, kind string) string {
	return fmt.Sprintf("The quota in this region allows up to $%d. Ask AWS Support if you need more. Then apply it: "+
		"aws pinpoint-sms-voice-v2 set-%s-message-spend-limit-override --region %s --monthly-limit DOLLARS", quota.MaxLimit, kind, r.AWS.Region)
}

func (r Region) quota(ctx context.Context, name types.SpendLimitName) (types.SpendLimit, error) {
	for pages := eum.NewDescribeSpendLimitsPaginator(eum.NewFromConfig(r.AWS), nil); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return types.SpendLimit{}, err
		}
		if i := slices.IndexFunc(page.SpendLimits, func(limit types.SpendLimit) bool { return limit.Name == name }); i >= 0 {
			return page.SpendLimits[i], nil
		}
	}
	return types.SpendLimit{}, fmt.Errorf("AWS listed no %s", name)
}

// spent is the most that any meter last reported this month. The last and not the highest, since a
// report from the month's first minutes may still be of the month before.
func (r Region) spent(ctx context.Context, meters []meter, now time.Time) (dollars float64, err error) {
	year, month, _ := now.UTC().Date()
	for _, m := range meters {
		out, err := cloudwatch.NewFromConfig(r.AWS).GetMetricStatistics(ctx, &cloudwatch.GetMetricStatisticsInput{
			Namespace: &m.namespace, MetricName: &m.name, Statistics: []metrics.Statistic{metrics.StatisticMaximum}, Period: new(int32(3600)),
			StartTime: new(time.Date(year, month, 1, 0, 0, 0, 0, time.UTC)), EndTime: new(now.Add(time.Hour)),
		})
		if err != nil {
			return 0, err
		}
		if len(out.Datapoints) > 0 {
			last := slices.MaxFunc(out.Datapoints, func(a, b metrics.Datapoint) int { return aws.ToTime(a.Timestamp).Compare(aws.ToTime(b.Timestamp)) })
			dollars = max(dollars, aws.ToFloat64(last.Maximum))
		}
	}
	return dollars, nil
}
