package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/aws/aws-sdk-go-v2/service/sns"
	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/api/twilioverify"
	"github.com/phone-otp/phone-otp/internal/operator/doctor"
	"github.com/phone-otp/phone-otp/internal/operator/support"
	"github.com/phone-otp/phone-otp/internal/otp"
)

type inspectCmd struct {
	target
	format

	What []string `arg:"" name:"id|ref|phone" help:"A challenge id or verification SID, the log's challengeRef, or a phone as people write it. The last two scan the table."`
}

type inspection struct {
	// Phone is there when a phone was asked about. A challenge alone needs no right to the hashing key.
	Phone *support.PhoneStatus `json:"phone,omitempty"`
	// OptedOut holds "yes", "no" or why it is not known, by SNS region.
	OptedOut   map[string]string   `json:"optedOut,omitempty"`
	Challenges []support.Challenge `json:"challenges"`
	LogGroup   string              `json:"logGroup,omitempty"`
	Query      string              `json:"query"`
}

var (
	refShape = regexp.MustCompile(`^[0-9a-f]{12}$`)
	// idShape is a challenge id or a ref that lost or gained a few characters.
	idShape = regexp.MustCompile(`^[0-9a-f-]*[a-f][0-9a-f-]*$`)
)

func (cmd *inspectCmd) Run(ctx context.Context, c *console) error {
	d, err := cmd.openRecords(ctx)
	if err != nil {
		return err
	}
	found, err := d.inspect(ctx, cmd.What)
	if err != nil {
		return err
	}
	found.LogGroup = d.outputs["LogGroupName"]
	if found.Phone == nil && len(found.Challenges) == 0 {
		err = errors.New("the table has no such challenge: it is deleted about a day after it expires, " +
			"but the query may still find its log lines (if you meant a phone, write its plus)")
	}
	return errors.Join(c.report(cmd.format, found, found.rows()...), err)
}

func (d records) inspect(ctx context.Context, words []string) (found inspection, err error) {
	what := strings.ToLower(strings.TrimSpace(strings.Join(words, " ")))
	id, isID := twilioverify.ParseSID(what)
	if parsed, err := uuid.Parse(what); err == nil {
		id, isID = parsed.String(), true
	}
	switch {
	case isID:
		found.Query = logQuery("challengeRef", otp.ChallengeRef(otp.ChallengeKey(id)))
		found.Challenges, err = d.ByID(ctx, id)
	case refShape.MatchString(what):
		found.Query = logQuery("challengeRef", what)
		found.Challenges, err = d.ByRef(ctx, what)
	case idShape.MatchString(what):
		err = errors.New("that is neither a challenge id, which is a UUID, nor a ref, which is 12 hex digits")
	default:
		return d.inspectPhone(ctx, words)
	}
	if len(found.Challenges) > 0 {
		found.OptedOut = d.optedOut(ctx, found.Challenges[0].Phone)
	}
	return found, err
}

func (d records) inspectPhone(ctx context.Context, words []string) (inspection, error) {
	n, err := d.readPhone(words)
	if err != nil {
		return inspection{}, err
	}
	status, err := d.PhoneStatus(ctx, n)
	if err != nil {
		return inspection{}, err
	}
	// The mask, unlike the refs, also finds the sends that were refused before they had a challenge.
	found := inspection{Phone: &status, OptedOut: d.optedOut(ctx, n.E164), Query: logQuery("phoneMask", n.Mask())}
	found.Challenges, err = d.ByPhone(ctx, n)
	return found, err
}

// optedOut asks SNS, which accepts a text to a phone that replied STOP and then drops it.
func (d records) optedOut(ctx context.Context, e164 string) map[string]string {
	if d.local {
		return nil
	}
	answers := map[string]string{}
	for _, r := range doctor.Regions(d.aws, d.Settings) {
		out, err := sns.NewFromConfig(r.AWS).CheckIfPhoneNumberIsOptedOut(ctx, &sns.CheckIfPhoneNumberIsOptedOutInput{PhoneNumber: &e164})
		switch {
		case err != nil:
			answers[r.AWS.Region] = "not checked: " + err.Error()
		case out.IsOptedOut:
			answers[r.AWS.Region] = "yes"
		default:
			answers[r.AWS.Region] = "no"
		}
	}
	return answers
}

func logQuery(field, value string) string {
	return fmt.Sprintf("fields @timestamp, event, reason, cause, challengeRef, guardReason, attempts.0.result, attempts.0.cause, attempts.0.messageId"+
		` | filter %s = "%s" | sort @timestamp desc`, field, value)
}
