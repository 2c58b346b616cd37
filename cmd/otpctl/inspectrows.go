package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/operator/support"
)

var meanings = map[delivery.Result]string{
	delivery.Accepted:      "(the provider took it; no receipt says whether it arrived)",
	delivery.Unknown:       "(no clear answer; it may have gone)",
	delivery.Refused:       "(it did not go; the log has the cause)",
	delivery.Undeliverable: "(the provider says that the number is invalid or has opted out)",
}

var channelNames = map[delivery.Channel]string{delivery.SMS: "SMS", delivery.WhatsApp: "WhatsApp", delivery.Call: "Call"}

func (i inspection) rows() (rows [][]string) {
	if i.Phone != nil {
		rows = phoneRows(i.Phone)
	}
	for _, region := range slices.Sorted(maps.Keys(i.OptedOut)) {
		rows = append(rows, []string{"Opted out", "SNS " + region + ": " + i.OptedOut[region]})
	}
	if len(i.Challenges) == 0 {
		rows = append(rows, []string{"Challenges", "none in the table"})
	}
	for _, c := range i.Challenges {
		if len(rows) > 0 {
			rows = append(rows, []string{"", ""})
		}
		rows = append(rows, challengeRows(c)...)
	}
	return append(rows, []string{"", ""},
		[]string{"Log group", cmp.Or(i.LogGroup, "none: the local server logs to its standard error")},
		[]string{"Query", i.Query})
}

func phoneRows(p *support.PhoneStatus) [][]string {
	rows := append([][]string{{"Phone", fmt.Sprintf("%s (%s, %s)", p.Number, p.Country, p.Type)}}, limitRows("Limits", p.Limits)...)
	if p.Backend.Day.Used > 0 {
		rows = append(rows, limitRows("From backends", p.Backend)...)
	}
	if p.BackendLogin.Day.Used > 0 {
		rows = append(rows, limitRows("Backends' logins", p.BackendLogin)...)
	}
	if p.Refusal != "" {
		rows = append(rows, []string{"Refused", p.Refusal})
	}
	if p.TestNumber {
		rows = append(rows, []string{"Test number", "it has a fixed code and is never texted"})
	}
	return rows
}

func limitRows(title string, l support.Limits) [][]string {
	rows := [][]string{{title, fmt.Sprintf("%d of %d texts in the last hour, %d of %d in the last day", l.Hour.Used, l.Hour.Limit, l.Day.Used, l.Day.Limit)}}
	if l.RetryAfterSeconds > 0 {
		rows = append(rows, []string{"Limited", fmt.Sprintf("for %s, or until otpctl reset", shortDuration(time.Duration(l.RetryAfterSeconds)*time.Second))})
	}
	return rows
}

func challengeRows(c support.Challenge) [][]string {
	rows := slices.DeleteFunc([][]string{
		{"Challenge", c.Ref},
		{"State", fmt.Sprintf("%s, %d attempt(s) left, %d resend(s)", c.State, c.AttemptsRemaining, c.Resends)},
		{"For", fmt.Sprintf("%s, %s, language %s", c.Phone, c.Purpose, c.Language)},
		{"Subject", printable(c.Subject)},
		{"Code made", moment(c.SentAt)},
		{"Expires", moment(c.ExpiresAt)},
		{"Verified", moment(c.VerifiedAt)},
		{"Proved by", c.ProvedBy},
		{"Consumed", moment(c.ConsumedAt)},
	}, func(row []string) bool { return row[1] == "" })
	for _, t := range c.Texts {
		answer := strings.TrimSpace(t.Provider + " " + t.Result + " " + t.MessageID)
		rows = append(rows, []string{"Message", channelNames[delivery.Channel(t.Channel)] + ", " + answer + " " + meaning(t)})
	}
	if c.TestNumber {
		rows = append(rows, []string{"Message", "none, as this is a test number"})
	} else if len(c.Texts) == 0 {
		rows = append(rows, []string{"Message", "no provider's answer was recorded; see the log"})
	}
	return rows
}

func meaning(t support.Delivery) string {
	price := ""
	if t.PriceUSD > 0 {
		price = fmt.Sprintf("; $%g", t.PriceUSD)
	}
	switch t.Fate {
	case "failed":
		return "(it did not arrive: " + t.Failure + price + ")"
	case "reached_phone":
		return "(it reached the phone" + price + ")"
	case "reached_carrier":
		return "(it reached the carrier, which has not said that the phone has it" + price + ")"
	}
	if t.Presumed {
		return "(presumed, as no other answer was stored; the query gives the answer and the message id)"
	}
	return meanings[delivery.Result(t.Result)]
}

func moment(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339)
}
