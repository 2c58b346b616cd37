package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"strings"
	"unicode/utf8"

	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
)

type settingsSet struct {
	Key   string `arg:"" help:"Such as auth.otp_max_attempts."`
	Value string `arg:"" help:"JSON, such as 5, true or [\"US\"]. A string needs no quotes, and a list may be US,CA."`
}

func (cmd *settingsSet) Run(ctx context.Context, c *console, parent *settingsCmd) error {
	if strings.ContainsRune(cmd.Value, utf8.RuneError) {
		return errors.New("the value is not UTF-8; change the terminal's encoding, or import it from a file")
	}
	value := json.RawMessage(cmd.Value)
	// The key's type decides, so that a brand of "true" or a number of digits stays a string.
	standard := settings.Defaults()[cmd.Key]
	switch text := strings.TrimSpace(cmd.Value); {
	case bytes.HasPrefix(standard, []byte("[")) && !json.Valid(value) && text != "" && !strings.ContainsAny(text, `[]{}"`):
		value, _ = json.Marshal(strings.Fields(strings.ReplaceAll(text, ",", " "))) // Strings always encode.
	case !json.Valid(value), bytes.HasPrefix(standard, []byte(`"`)) && value[0] != '"':
		value, _ = json.Marshal(cmd.Value)
	}
	return parent.edit(ctx, c, false, func(stored settings.Values) { stored[cmd.Key] = value })
}

type settingsUnset struct {
	Keys []string `arg:"" name:"key" help:"One or more settings."`
}

func (cmd *settingsUnset) Run(ctx context.Context, c *console, parent *settingsCmd) error {
	return parent.edit(ctx, c, false, func(stored settings.Values) {
		for _, name := range cmd.Keys {
			if stored[name] == nil && settings.Defaults()[name] == nil {
				// Left in, so that the check names the misspelt key and nothing is saved.
				stored[name] = json.RawMessage("null")
			} else {
				delete(stored, name)
			}
		}
	})
}

type settingsImport struct {
	File    string `arg:"" help:"A JSON object in UTF-8 or UTF-16, or - for standard input."`
	Replace bool   `help:"Also remove the stored settings that the file lacks."`
}

func (cmd *settingsImport) Run(ctx context.Context, c *console, parent *settingsCmd) error {
	values, err := readSettingsFile(cmd.File, c.in)
	if err != nil {
		return fmt.Errorf("%s: %w", cmd.File, err)
	}
	return parent.edit(ctx, c, cmd.Replace, func(stored settings.Values) { maps.Copy(stored, values) })
}

// edit applies change to the stored settings, or with replace to none.
func (cmd *settingsCmd) edit(ctx context.Context, c *console, replace bool, change func(settings.Values)) error {
	d, err := cmd.open(ctx)
	if err != nil {
		return err
	}
	apply := func(stored settings.Values) {
		if replace {
			clear(stored)
		}
		change(stored)
	}
	if _, err = d.stored(ctx); replace && errors.Is(err, store.ErrUnreadable) {
		// The unreadable item has to go first, but not for a replacement that will be refused.
		fresh := settings.Values{}
		change(fresh)
		if _, err = settings.Resolve(d.deployed, fresh); err == nil {
			err = d.table.Delete(ctx, settings.ItemKey)
		}
	}
	if err == nil {
		err = settings.Edit(ctx, d.table, d.deployed, apply)
	}
	if err != nil {
		return err
	}
	if s, err := d.inForce(ctx); err == nil {
		warnOfStyle(c, s)
	}
	return c.done(cmd.format, "Saved. Running functions will follow within 30 seconds.")
}
