package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
)

type messageCmd struct {
	Preview messagePreview `cmd:"" help:"Show a text with its encoding and segments, by a deployment's settings or the defaults."`
}

type messagePreview struct {
	target
	format

	Language string `placeholder:"LOCALE" help:"A locale, as a request would give it. The country's own, or English, if not given."`
	Country  string `placeholder:"REGION" help:"The phone's country, such as IN, whose entry in sms.by_country then applies."`
	Purpose  string `default:"login-2fa" help:"The challenge's purpose."`
	File     string `placeholder:"FILE" help:"Settings to try on top, without storing them; - for standard input."`
}

func (cmd *messagePreview) Run(ctx context.Context, c *console) error {
	if !slices.Contains(challenge.Purposes(), challenge.Purpose(cmd.Purpose)) {
		return fmt.Errorf("--purpose must be one of %v", challenge.Purposes())
	}
	if cmd.Country != "" {
		var err error
		if cmd.Country, err = phone.CheckRegion(cmd.Country); err != nil {
			return fmt.Errorf("--country %w", err)
		}
	}
	s, err := cmd.settings(ctx, c)
	if err != nil {
		return err
	}
	warnOfStyle(c, s)
	language, sending := message.Choose(cmd.Language, "", cmd.Country), s.For(cmd.Country)
	if cmd.Language != "" && !message.Supports(cmd.Language) {
		fmt.Fprintf(c.log, "Warning: there is no text in %q. A request would fall back on its Accept-Language, its phone's country and English; this is %s.\n",
			cmd.Language, language)
	}
	if sending.Delivery.Uses(delivery.AWSNotify) {
		fmt.Fprintln(c.log, "Warning: aws_notify sends AWS's own wording in place of this text.")
	}
	providers := sending.Delivery.Providers()
	text := message.Compose(sending.Style, language, cmd.Purpose, "012345", s.Rules.TTL)
	size := message.Measure(text)
	if cmd.JSON {
		return c.json(map[string]any{
			"text": text, "language": language, "encoding": size.Encoding, "units": size.Units, "segments": size.Segments,
			"providers": providers,
		})
	}
	c.printf("%s\n\nlanguage %s, encoding %s, %d units, %d billed segment(s)\n", text, language, size.Encoding, size.Units, size.Segments)
	if cmd.Country != "" {
		c.printf("to %s through %s\n", cmd.Country, strings.Join(providers, ", then "))
	}
	return nil
}

func (cmd *messagePreview) settings(ctx context.Context, c *console) (*settings.Settings, error) {
	var layers []settings.Values
	if cmd.named() {
		d, stored, err := cmd.openStored(ctx)
		if err != nil {
			return nil, err
		}
		layers = append(layers, d.deployed, settings.Usable(d.deployed, stored))
	}
	if cmd.File != "" {
		trial, err := readSettingsFile(cmd.File, c.in)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", cmd.File, err)
		}
		layers = append(layers, trial)
	}
	return settings.Resolve(layers...)
}

func warnOfStyle(c *console, s *settings.Settings) {
	for _, warning := range s.Warnings() {
		fmt.Fprintln(c.log, "Warning:", warning)
	}
}
