// Command load runs whole verifications from many clients at once, with faults in the store, and
// reconciles the replies, the texts and the audit log. Each client has a function instance of its
// own, which reaches the table and the inbox over loopback.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net/http/httptest"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/local"
)

const (
	clients   = 64
	timeLimit = 30 * time.Minute
)

// environment is the functions'. It offers every channel, with budgets that do not run out.
func environment(webhookURL string) (getenv func(string) string) {
	vars := map[string]string{
		"OTP_TABLE": local.Table, "OTP_CODE_KEY": local.CodeKey,
		"OTP_TWILIO_VERIFY_SECRET": local.TwilioVerifySecret, "OTP_WEBHOOK_SECRET": local.WebhookSecret,
		"OTP_SETTINGS": `{"auth.otp_bcrypt_cost":4,"auth.otp_resend_cooldown_seconds":0,
			"channels.offered":["sms","whatsapp","call"],"auth.sign_in_channels":["sms","whatsapp","call"],
			"sms.daily_budget":1000000,"whatsapp.daily_budget":1000000,"call.daily_budget":1000000,
			"external.whatsapp.active_provider":"webhook","external.call.active_provider":"webhook",
			"external.sms.webhook_url":"` + webhookURL + `"}`,
	}
	return func(name string) string { return vars[name] }
}

func main() {
	total := flag.Int64("verifications", 20_000, "how many to run")
	flag.Parse()
	agreed, err := run(*total)
	if err != nil {
		log.Fatal(err)
	}
	if !agreed {
		os.Exit(1)
	}
}

func run(total int64) (agreed bool, err error) {
	b := newBooks()
	cloud, err := newFaultyCloud(b.texted)
	if err != nil {
		return false, err
	}
	server := httptest.NewServer(cloud)
	defer server.Close()
	instances := make([]map[string]api.Handler, clients)
	for i := range instances {
		a, err := app.New(app.Env{Getenv: environment(server.URL + webhookPath), AWS: local.Config(server.URL), HTTP: server.Client(), Now: time.Now, Log: b})
		if err != nil {
			return false, err
		}
		if instances[i], err = local.Functions(a); err != nil {
			return false, err
		}
	}

	ctx, cancel := context.WithTimeout(context.Background(), timeLimit)
	defer cancel()
	start := time.Now()
	var started, done atomic.Int64
	var wg sync.WaitGroup
	for _, functions := range instances {
		wg.Go(func() {
			for n := int(started.Add(1)); int64(n) <= total && ctx.Err() == nil; n = int(started.Add(1)) {
				v := &visit{
					books: b, functions: functions, replies: map[string]int{},
					phone: fmt.Sprintf("+4474%08d", n*7_654_321%100_000_000), ip: fmt.Sprintf("3fff:%x:%x::1", n%500, n/500),
				}
				v.run(n)
				b.settle(n, v)
				if n := done.Add(1); n%200 == 0 {
					fmt.Fprintf(os.Stderr, "\r%d of %d verifications, %.0f s", n, total, time.Since(start).Seconds())
				}
			}
		})
	}
	wg.Wait()
	fmt.Printf("\n%d verifications in %.0f s; %d store calls, %d of them with a fault\n",
		done.Load(), time.Since(start).Seconds(), cloud.calls.Load(), cloud.faults.Load())
	return b.report(), ctx.Err()
}
