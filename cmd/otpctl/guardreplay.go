package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"
	"strconv"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/operator/replay"
	"github.com/phone-otp/phone-otp/internal/settings"
)

type guardReplay struct {
	File     string `arg:"" help:"CSV with the columns time, event, id, phone, ip and optionally label and channel; - for standard input."`
	Settings string `placeholder:"JSON" help:"Settings to try, as JSON or a file's name. The rest are the defaults."`
}

// shownCauses keeps the report short when a bot tried hundreds of countries.
const shownCauses = 30

func (cmd *guardReplay) Run(ctx context.Context, c *console, parent *guardCmd) error {
	if parent.target != (target{}) {
		return errors.New("replay runs in memory and reads no deployment; pass its settings with --settings")
	}
	values, err := settingsFlag(cmd.Settings, c.in)
	if err != nil {
		return err
	}
	s, err := replay.Settings(values)
	if err != nil {
		return fmt.Errorf("--settings: %w", err)
	}
	if s.Guard.Mode != settings.GuardEnforce {
		fmt.Fprintf(c.log, "guard.mode is %s, so the guard will refuse nothing.\n", s.Guard.Mode)
	}

	progress := func(line string) { fmt.Fprintln(c.log, line) }
	file, err := openInput(cmd.File, c.in)
	if err != nil {
		return err
	}
	defer file.Close()
	traffic, err := replay.ReadCSV(file, s, progress)
	if err != nil {
		return fmt.Errorf("%s: %w", cmd.File, err)
	}
	// Collect garbage only near a limit that grows with the file. That is faster, and bounds the memory.
	defer debug.SetGCPercent(debug.SetGCPercent(400))
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(100<<20 + 700*int64(traffic.Rows())))
	result, err := replay.Run(ctx, traffic, s, progress)
	if err != nil {
		return err
	}
	advise(c, result, s)
	if parent.JSON {
		return c.json(map[string]any{"labels": result.Labels})
	}
	return errors.Join(c.report(parent.format, nil, labelRows(result)...), c.report(parent.format, nil, causeRows(result)...))
}

func labelName(label string) string { return cmp.Or(printable(label), "(no label)") }

// countryName adds a channel other than SMS, as guard status does.
func countryName(cause replay.Cause) string {
	if cause.Channel == delivery.SMS || cause.Country == "" {
		return cause.Country
	}
	return string(cause.Channel) + ":" + cause.Country
}

func labelRows(result replay.Result) [][]string {
	rows := [][]string{{"LABEL", "VISITS", "REFUSED", "REQUESTS", "TEXTS"}}
	for _, label := range slices.Sorted(maps.Keys(result.Labels)) {
		t := result.Labels[label]
		refused := fmt.Sprintf("%d (%.2f%%)", t.Refused, 100*float64(t.Refused)/float64(t.Visits))
		rows = append(rows, []string{labelName(label), strconv.Itoa(t.Visits), refused, strconv.Itoa(t.Requests), strconv.Itoa(t.Texts)})
	}
	return rows
}

func causeRows(result replay.Result) [][]string {
	if len(result.Refusals) == 0 {
		return [][]string{nil, {"Nobody would have been refused."}}
	}
	causes := slices.SortedFunc(maps.Keys(result.Refusals), func(a, b replay.Cause) int {
		return cmp.Or(cmp.Compare(a.Label, b.Label), cmp.Compare(result.Refusals[b].Visits, result.Refusals[a].Visits),
			cmp.Compare(a.Reason, b.Reason), cmp.Compare(a.Country, b.Country), cmp.Compare(a.Channel, b.Channel))
	})
	rows, shown := [][]string{nil, {"LABEL", "REASON", "COUNTRY", "VISITS", "THE FIRST OF THEM"}}, map[string]int{}
	for _, cause := range causes {
		r := result.Refusals[cause]
		switch shown[cause.Label]++; {
		case shown[cause.Label] <= shownCauses:
			first := fmt.Sprintf("id %s, from %s at %s", printable(r.FirstID), r.FirstClient, moment(r.FirstAt))
			rows = append(rows, []string{labelName(cause.Label), cause.Reason, countryName(cause), strconv.Itoa(r.Visits), first})
		case shown[cause.Label] == shownCauses+1:
			rows = append(rows, []string{labelName(cause.Label), "and smaller groups", "", "", ""})
		}
	}
	return rows
}

// advise points out the refusals that a setting would cure.
func advise(c *console, result replay.Result, s *settings.Settings) {
	seen, spent := map[string]bool{}, map[delivery.Channel]bool{}
	for cause := range result.Refusals {
		if seen[cause.Reason] = true; cause.Reason == "budget" {
			spent[cause.Channel] = true
		}
	}
	for _, channel := range delivery.Channels() {
		if spent[channel] {
			fmt.Fprintf(c.log, "A daily budget ran out. %s.daily_budget was %d; give your own in --settings.\n", channel, s.Budget.Of(channel))
		}
	}
	if seen["channel_not_available"] {
		fmt.Fprintln(c.log, `Some visits used a channel that was not offered. List yours in --settings, as in {"channels.offered":["sms","whatsapp"]}.`)
	}
	if seen["throttled"] && s.Throttles.EarnedPerVerification == 0 {
		fmt.Fprintln(c.log, "If the throttled visits are people who share an address, try throttle.earned_per_verification 2.")
	}
}
