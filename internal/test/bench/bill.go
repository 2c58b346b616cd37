package main

import (
	"fmt"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/process"
)

// List prices in us-east-1, in dollars.
const (
	perMillionAPIRequests = 3.50
	perMillionInvocations = 0.20
	perGBSecond           = 0.0000133334
	perMillionWrites      = 0.625
	perMillionReads       = 0.125
	perLogGB              = 0.50
)

// What cannot be measured here.
const (
	assumedSNSWait = 150 * time.Millisecond
	// lineOverhead is what CloudWatch adds to the size of each line.
	lineOverhead = 26
)

// memoryGB holds the template's sizes.
var memoryGB = map[string]float64{"send": 1769.0 / 1024, "resend": 1769.0 / 1024, "verify": 1769.0 / 1024, "consume": 0.5, "challenge": 0.5}

// A bill is what some visits through the element used. Unless it has a bearer token, it causes no CORS
// preflight.
type bill struct {
	usage
	verifications, requests, gbSeconds, logBytes float64
}

// visit is what one user does.
type visit struct{ resends, mistypes, givesUp, lingers bool }

func clean(int) visit { return visit{} }

// lingering stays on the page after the code, so the element asks when the consume window ends.
func lingering(int) visit { return visit{lingers: true} }

// untidy has the load run's rates: one in eight resends and a quarter mistype. A quarter give up.
func untidy(n int) visit { return visit{resends: n/4%8 == 0, mistypes: n/4%4 == 1, givesUp: n%4 == 0} }

func measureBill(w *world, warm map[string]*process.Function, visits int, newUser func() *user, nth func(int) visit) (b bill) {
	request := func(function string, call func(*process.Function) time.Duration) {
		p := warm["ours/"+function]
		logged := p.LogBytes.Load()
		b.gbSeconds += memoryGB[function] * call(p).Seconds()
		// The line is written before the reply, but reaches this process by another way.
		for p.LogBytes.Load() == logged {
			time.Sleep(time.Millisecond)
		}
		b.requests, b.logBytes = b.requests+1, b.logBytes+float64(p.LogBytes.Load()-logged+lineOverhead)
	}
	w.drain()
	for n := range visits {
		u, v := newUser(), nth(n)
		u.keyed = true
		text := func(p *process.Function) time.Duration { return w.send(p, u) + assumedSNSWait }
		request("send", text)
		if v.resends {
			request("resend", text)
		}
		if v.mistypes {
			request("verify", u.mistype)
		}
		if !v.givesUp {
			request("verify", u.call)
			if v.lingers {
				request("challenge", u.call)
			}
			request("consume", u.call)
			b.verifications++
		}
	}
	b.usage = w.drain()
	return b
}

// reportBill prices a million verifications, from measured calls, times and log bytes.
func reportBill(w *world, warm map[string]*process.Function) {
	bills := []bill{
		measureBill(w, warm, 96, w.newUser, clean), measureBill(w, warm, 96, w.newUser, untidy), measureBill(w, warm, 32, w.newStranger, clean),
		measureBill(w, warm, 32, w.newUser, lingering),
	}
	fmt.Print("\n| Amount for each, and dollars a million | Clean | Untidy | Strangers | Lingering |\n|---|--:|--:|--:|--:|\n")
	totals := make([]float64, len(bills))
	for _, line := range []struct {
		item   string
		amount func(bill) float64
		price  float64
	}{
		{"Requests", func(b bill) float64 { return b.requests }, perMillionAPIRequests + perMillionInvocations},
		{"Lambda GB-seconds", func(b bill) float64 { return b.gbSeconds }, perGBSecond * 1e6},
		{"Writes", func(b bill) float64 { return float64(b.writes) }, perMillionWrites},
		{"Reads", func(b bill) float64 { return float64(b.reads) }, perMillionReads},
		{"Log kilobytes", func(b bill) float64 { return b.logBytes / 1000 }, perLogGB},
	} {
		fmt.Printf("| %s |", line.item)
		for i, b := range bills {
			each := line.amount(b) / b.verifications
			totals[i] += each * line.price
			fmt.Printf(" %.3g: $%.2f |", each, each*line.price)
		}
		fmt.Println()
	}
	fmt.Printf("| Total | $%.2f | $%.2f | $%.2f | $%.2f |\n", totals[0], totals[1], totals[2], totals[3])
}
