package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/operator/client"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/phone"
	phoneotp "github.com/phone-otp/phone-otp/sdk/go"
)

type smokeCmd struct {
	target
	format
	phoneArg
	Channel string `enum:"sms,whatsapp,call" default:"sms" help:"How to send the code: sms, whatsapp or call."`
}

// smokeRun is one verification, and its report.
type smokeRun struct {
	Phone   string `json:"phone"`
	Channel string `json:"channel"`
	// TestNumber means that no text was sent, so the run says nothing of delivery.
	TestNumber bool     `json:"testNumber"`
	Ref        string   `json:"ref,omitempty"`
	Passed     []string `json:"passed"`
	Failed     string   `json:"failed,omitempty"`

	id      string
	purpose challenge.Purpose
	d       records
	c       *console
}

func (cmd *smokeCmd) Run(ctx context.Context, c *console) error {
	d, n, err := cmd.openPhone(ctx, cmd.phoneArg)
	if err != nil {
		return err
	}
	r := &smokeRun{Phone: n.E164, Channel: cmd.Channel, Passed: []string{}, purpose: challenge.Login, d: d, c: c}
	if !slices.Contains(d.Settings.SignInChannels, delivery.Channel(cmd.Channel)) {
		r.purpose = challenge.SignUp
	}
	_, r.TestNumber = d.Settings.TestNumber(n.E164, d.Now)
	var rows [][]string
	for _, step := range []struct {
		name string
		run  func(context.Context) error
	}{{"send", r.send}, {"verify", r.verify}, {"refuse an unsigned consume", r.consumeUnsigned}, {"consume", r.consume}} {
		if err = step.run(ctx); err != nil {
			r.Failed, err = step.name, fmt.Errorf("%s: %w", step.name, err)
			rows = append(rows, []string{"FAILED", step.name})
			break
		}
		r.Passed = append(r.Passed, step.name)
		rows = append(rows, []string{"ok", step.name})
	}
	return errors.Join(c.report(cmd.format, r, rows...), err)
}

func (r *smokeRun) send(ctx context.Context) (err error) {
	if r.id, err = r.open(ctx); err != nil {
		return fmt.Errorf("%w; otpctl doctor and otpctl inspect %s may say why", err, r.Phone)
	}
	r.Ref = otp.ChallengeRef(otp.ChallengeKey(r.id))
	switch {
	case r.TestNumber:
		fmt.Fprintf(r.c.log, "%s is a test number: nothing was texted, so this says nothing of delivery.\n", r.Phone)
	case r.d.local:
		fmt.Fprintf(r.c.log, "The message is at %s/dev/inbox.\n", r.d.outputs["ApiUrl"])
	default:
		fmt.Fprintf(r.c.log, "A code to %s was requested, by %s. If none arrives, run otpctl doctor and otpctl inspect %s.\n", r.Phone, r.Channel, r.Ref)
	}
	return nil
}

// open uses the public route, unless that is closed for the purpose.
func (r *smokeRun) open(ctx context.Context) (challengeID string, err error) {
	if slices.Contains(r.d.Settings.PublicPurposes, r.purpose) {
		return r.d.api().Call(ctx, client.Request{Route: "send-otp", Fields: map[string]string{
			"phone": r.Phone, "purpose": string(r.purpose), "channel": r.Channel,
		}})
	}
	started, err := r.d.api().Backend().Start(ctx, phoneotp.StartRequest{Phone: r.Phone, Purpose: phoneotp.Purpose(r.purpose), Channel: phoneotp.Channel(r.Channel)})
	if forbidden(err) {
		err = fmt.Errorf("%w; your credentials need the policy in the stack's StartPolicyArn output", err)
	}
	return started.ChallengeID, err
}

// verify asks again after a slip, for as long as the challenge has attempts.
func (r *smokeRun) verify(ctx context.Context) error {
	lines := bufio.NewScanner(r.c.in)
	for fmt.Fprint(r.c.log, "Code: "); lines.Scan(); fmt.Fprint(r.c.log, "Code: ") {
		code := phone.CleanCode(lines.Text())
		if err := phone.CheckCode(code); err != nil {
			fmt.Fprintf(r.c.log, "The code %v.\n", err)
			continue
		}
		_, err := r.d.api().Call(ctx, client.Request{Route: "verify-otp", Fields: map[string]string{"challengeId": r.id, "code": code}})
		wrong, refused := errors.AsType[*phoneotp.Error](err)
		if !refused || wrong.AttemptsRemaining == 0 {
			return err
		}
		fmt.Fprintf(r.c.log, "That is not the code; %d attempt(s) left.\n", wrong.AttemptsRemaining)
	}
	return errors.Join(errors.New("standard input ended without the right code"), lines.Err())
}

func (r *smokeRun) consumeUnsigned(ctx context.Context) error {
	_, err := r.d.api().Call(ctx, client.Request{Route: "consume-challenge", Fields: map[string]string{
		"challengeId": r.id, "purpose": string(r.purpose), "phone": r.Phone,
	}})
	if err == nil {
		return errors.New("it was accepted, so anyone can consume a challenge")
	}
	if forbidden(err) {
		return nil
	}
	return err
}

func (r *smokeRun) consume(ctx context.Context) error {
	_, err := r.d.api().Backend().Consume(ctx, phoneotp.ConsumeRequest{ChallengeID: r.id, Purpose: phoneotp.Purpose(r.purpose), Phone: r.Phone})
	if forbidden(err) {
		return fmt.Errorf("%w; your credentials need the policy in the stack's BackendPolicyArn output", err)
	}
	return err
}

func forbidden(err error) bool {
	r, ok := errors.AsType[*phoneotp.Error](err)
	return ok && r.Status == http.StatusForbidden
}
