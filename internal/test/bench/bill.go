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
	// assumedPlatformLog is Lambda's START, END and REPORT lines, and CloudWatch's overhead per line.
	assumedPlatformLog = 400
)

// reportBill prices a send, a look at the challenge, a verify and a consume, from measured calls, times and log bytes.
func reportBill(w *world, warm map[string]*process.Function) {
	const rounds = 50
	// The sizes are the template's.
	steps := []struct {
		name     string
		memoryGB float64
	}{{"send", 1769.0 / 1024}, {"challenge", 0.5}, {"verify", 1769.0 / 1024}, {"consume", 0.5}}
	logged := func() (n int64) {
		for _, step := range steps {
			n += warm["ours/"+step.name].LogBytes.Load()
		}
		return n
	}
	w.drain()
	before, gbSeconds := logged(), 0.0
	for range rounds {
		u := w.newUser()
		gbSeconds += steps[0].memoryGB * (w.send(warm["ours/send"], u) + assumedSNSWait).Seconds() / rounds
		for _, step := range steps[1:] {
			gbSeconds += step.memoryGB * u.call(warm["ours/"+step.name]).Seconds() / rounds
		}
	}
	used, requests := w.drain(), float64(len(steps))
	logBytes := float64(logged()-before)/rounds + requests*assumedPlatformLog

	fmt.Print("\n| Item | Per verification | Dollars per million |\n|---|--:|--:|\n")
	total := 0.0
	for _, line := range []struct {
		item          string
		amount, price float64
	}{
		{"API Gateway requests", requests, perMillionAPIRequests},
		{"Lambda invocations", requests, perMillionInvocations},
		{"Lambda GB-seconds", gbSeconds, perGBSecond * 1e6},
		{"DynamoDB writes", float64(used.writes) / rounds, perMillionWrites},
		{"DynamoDB reads", float64(used.reads) / rounds, perMillionReads},
		{"Log kilobytes", logBytes / 1000, perLogGB},
	} {
		total += line.amount * line.price
		fmt.Printf("| %s | %.3g | %.2f |\n", line.item, line.amount, line.amount*line.price)
	}
	fmt.Printf("| Total | | %.2f |\n", total)
}
