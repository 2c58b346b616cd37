package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/phone-otp/phone-otp/internal/settings"
)

type settingsCmd struct {
	target
	format

	Get    settingsGet    `cmd:"" help:"Show the settings in force, and where each comes from."`
	Set    settingsSet    `cmd:"" help:"Store one setting."`
	Unset  settingsUnset  `cmd:"" help:"Remove stored settings, so that the deployed or default ones apply."`
	Import settingsImport `cmd:"" help:"Store the settings in a JSON file: all of them, or none if any is bad."`
	Export settingsExport `cmd:"" help:"Print the stored settings, as a file for import."`
}

type settingsGet struct {
	Key string `arg:"" optional:"" help:"Print only this setting's value, as JSON."`
}

func (cmd *settingsGet) Run(ctx context.Context, c *console, parent *settingsCmd) error {
	d, stored, err := parent.openStored(ctx)
	if err != nil {
		return err
	}
	values, sources, applied := settings.Values{}, map[string]string{}, settings.Usable(d.deployed, stored)
	for i, layer := range []settings.Values{settings.Defaults(), d.deployed, applied} {
		for name, value := range layer {
			values[name], sources[name] = value, []string{"default", "deployed", "stored"}[i]
		}
	}
	if _, invalid := settings.Resolve(d.deployed, stored); invalid != nil {
		err = fmt.Errorf("the functions leave out what is not valid: %w", invalid)
	}
	if cmd.Key != "" {
		if values[cmd.Key] == nil {
			return fmt.Errorf("unknown setting %q", cmd.Key)
		}
		return errors.Join(c.json(values[cmd.Key]), err)
	}
	rows := [][]string{{"KEY", "FROM", "VALUE"}}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		rows = append(rows, []string{name, sources[name], string(values[name])})
	}
	return errors.Join(c.report(parent.format, values, rows...), err)
}

type settingsExport struct{}

func (settingsExport) Run(ctx context.Context, c *console, parent *settingsCmd) error {
	_, stored, err := parent.openStored(ctx)
	if err != nil {
		return err
	}
	return c.json(stored)
}
