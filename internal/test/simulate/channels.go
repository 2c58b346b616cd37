package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// onOtherChannels holds the bots that ask for WhatsApp or calls, under those channels' default budgets. Users ask for SMS.
func onOtherChannels() []group {
	askingFor := func(name string, channel delivery.Channel) group {
		abroad := attack{numbers: scattered(target), sources: hosting(1000), channel: channel}
		atHome := attack{numbers: scattered(home), sources: usersNetworks, channel: channel}
		typing := abroad
		typing.verifying = 0.3
		return group{"Bots that ask for " + name + ", abroad or at home; small deployment", 0, 0.5, append(
			fastAndSlow("At home, from users' networks", atHome, small),
			scenario{name: "Abroad, in an hour", deployment: small, add: abroad.add},
			scenario{name: "Abroad, verifying 30% of codes, in an hour", deployment: small, add: typing.add},
		)}
	}
	return []group{askingFor("WhatsApp", delivery.WhatsApp), askingFor("calls", delivery.Call), {
		"Home country, from users' own networks, asking for WhatsApp when refused; small deployment", 0, 0,
		fastAndSlow("Scattered", attack{numbers: scattered(home), sources: usersNetworks, fallback: delivery.WhatsApp}, small),
	}}
}

const (
	whatsAppHeader = "| Day | Users refused, with SMS alone | Left with no way | As a share of those | Bots stopped: change, in points |\n|---|--:|--:|--:|--:|"
	// closedAbove is the percentage of users that an attack must refuse to count as closing a country.
	closedAbove = 1
	// leftTarget is the most that WhatsApp should leave, as a percentage of the users whom SMS alone refuses.
	leftTarget = 25
)

// A comparison is one scenario's traffic, without and with users who turn to WhatsApp.
type comparison struct{ smsAlone, withWhatsApp outcome }

// left is the percentage of the refused users who still have no way to verify.
func (c comparison) left() float64 { return 100 * c.withWhatsApp.refused() / c.smsAlone.refused() }

func (c comparison) missesLeft() bool { return c.left() > leftTarget }

// moreStopped is in percentage points.
func (c comparison) moreStopped() float64 { return c.withWhatsApp.stopped() - c.smsAlone.stopped() }

// whatsAppRows replays the scenarios in which an attack closed a country, now with users who turn to WhatsApp.
// Second factors may not use it by default, so they get a second row in which they may.
func (g group) whatsAppRows(ctx context.Context, outcomes []outcome, firstSeed uint64) (rows []string, err error) {
	var closed []scenario
	var all []comparison
	for i, o := range outcomes {
		if o.bots.Requests > 0 && o.refused() > closedAbove {
			closed, all = append(closed, g.scenarios[i]), append(all, comparison{smsAlone: o})
		}
	}
	if closed == nil {
		return nil, nil
	}
	compare := func(title, settings string) error {
		again := group{title: title + " (users turn to WhatsApp)"}
		for _, s := range closed {
			s.whatsAppUsers, s.settings = true, strings.Trim(s.settings+","+settings, ",")
			again.scenarios = append(again.scenarios, s)
		}
		outcomes, err := again.measureAll(ctx, firstSeed)
		if err != nil {
			return err
		}
		for i, o := range outcomes {
			all[i].withWhatsApp = o
		}
		rows = append(rows, whatsAppRow(title, all))
		return nil
	}
	if err := compare(g.title, ""); err != nil {
		return nil, err
	}
	if closed[0].secondFactors {
		err = compare("The same, with WhatsApp in `auth.sign_in_channels`", `"auth.sign_in_channels":["sms","whatsapp"]`)
	}
	return rows, err
}

func whatsAppRow(title string, all []comparison) string {
	return fmt.Sprintf("| %s | %s | %s | %s | %s |", title,
		span("%.2f", all, func(c comparison) float64 { return c.smsAlone.refused() }),
		span("%.2f", all, func(c comparison) float64 { return c.withWhatsApp.refused() }),
		bold(span("%.0f", all, comparison.left), slices.ContainsFunc(all, comparison.missesLeft)),
		bold(strings.TrimSuffix(span("%.3f", all, comparison.moreStopped), "%"), slices.ContainsFunc(all, func(c comparison) bool { return c.moreStopped() < 0 })))
}
