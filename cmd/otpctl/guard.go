package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

type guardCmd struct {
	target
	format

	Status  guardStatus  `cmd:"" help:"Show today's budgets, and what is restricted and why. Reads the whole table."`
	Block   guardBlock   `cmd:"" help:"Refuse every text to a country or a prefix."`
	Unblock guardUnblock `cmd:"" help:"Lift a block, an exemption or the guard's own restriction."`
	Allow   guardAllow   `cmd:"" help:"Exempt a country or a prefix from the guard. The budget still holds."`
	Replay  guardReplay  `cmd:"" help:"Run past traffic through the limits and the guard, in memory, and show who would be refused."`
}

type guardScope struct {
	Scope string `arg:"" help:"A country such as GB, or the start of a number such as +44740012."`
}

// Validate refuses two letters that are no country, since blocking them would seem to work.
func (s guardScope) Validate() error {
	if name := strings.TrimSpace(s.Scope); len(name) == 2 && name[0] != '+' {
		if _, err := phone.CheckRegion(name); err != nil {
			return fmt.Errorf("%s %w; a prefix starts with a plus", name, err)
		}
	}
	return nil
}

type guardOverride struct {
	guardScope
	For time.Duration `default:"24h" help:"How long it lasts."`
}

type (
	guardBlock   guardOverride
	guardAllow   guardOverride
	guardUnblock struct{ guardScope }
)

func (cmd *guardBlock) Run(ctx context.Context, c *console, parent *guardCmd) error {
	return parent.change(ctx, c, fmt.Sprintf("%s is blocked for %s.", cmd.Scope, shortDuration(cmd.For)), func(t store.Admin) error {
		return guard.Block(ctx, t, cmd.Scope, time.Now(), cmd.For)
	})
}

func (cmd *guardAllow) Run(ctx context.Context, c *console, parent *guardCmd) error {
	return parent.change(ctx, c, fmt.Sprintf("%s is allowed for %s.", cmd.Scope, shortDuration(cmd.For)), func(t store.Admin) error {
		return guard.Allow(ctx, t, cmd.Scope, time.Now(), cmd.For)
	})
}

func (cmd *guardUnblock) Run(ctx context.Context, c *console, parent *guardCmd) error {
	return parent.change(ctx, c, cmd.Scope+" is back to normal.", func(t store.Admin) error {
		return guard.Unblock(ctx, t, cmd.Scope, time.Now())
	})
}

func (cmd *guardCmd) change(ctx context.Context, c *console, result string, apply func(store.Admin) error) error {
	d, err := cmd.open(ctx)
	if err != nil {
		return err
	}
	s, err := d.inForce(ctx)
	if err != nil {
		return err
	}
	if err := apply(d.table); err != nil {
		return err
	}
	if s.Guard.Mode != settings.GuardEnforce {
		return c.done(cmd.format, fmt.Sprintf("%s That has no effect while guard.mode is %s.", result, s.Guard.Mode))
	}
	return c.done(cmd.format, result+" Running functions will follow within 30 seconds.")
}
