package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/delivery/message"
	"github.com/phone-otp/phone-otp/internal/delivery/message/style"
	"github.com/phone-otp/phone-otp/internal/settings"
)

type messageCmd struct {
	Preview messagePreview `cmd:"" help:"Show a text with its encoding and segments, by a deployment's settings or the defaults."`
}

type messagePreview struct {
	target
	format

	Language string `default:"en" help:"A locale, as a request would give it."`
	Purpose  string `default:"login-2fa" help:"The challenge's purpose."`
	File     string `placeholder:"FILE" help:"Settings to try on top, without storing them; - for standard input."`
}

func (cmd *messagePreview) Run(ctx context.Context, c *console) error {
	if !slices.Contains(challenge.Purposes(), challenge.Purpose(cmd.Purpose)) {
		return fmt.Errorf("--purpose must be one of %v", challenge.Purposes())
	}
	s, err := cmd.settings(ctx, c)
	if err != nil {
		return err
	}
	warnOfStyle(c, s)
	language := message.Choose(cmd.Language, "", "")
	if !message.Supports(cmd.Language) {
		fmt.Fprintf(c.log, "Warning: there is no text in %q. A request would fall back on its Accept-Language and its phone's country; this is English.\n", cmd.Language)
	}
	text := message.Compose(s.Style, language, cmd.Purpose, "012345", s.Rules.TTL)
	size := style.Measure(text)
	if cmd.JSON {
		return c.json(map[string]any{
			"text": text, "language": language, "encoding": size.Encoding, "units": size.Units, "segments": size.Segments,
		})
	}
	c.printf("%s\n\nlanguage %s, encoding %s, %d units, %d billed segment(s)\n", text, language, size.Encoding, size.Units, size.Segments)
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
	for _, warning := range s.Style.Warnings() {
		fmt.Fprintln(c.log, "Warning:", warning)
	}
}
