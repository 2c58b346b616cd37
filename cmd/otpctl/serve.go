package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/settings"
)

type serveCmd struct {
	Addr     string `default:"127.0.0.1:3000" help:"Where to listen. Whoever can reach it can read every code."`
	Settings string `env:"OTP_SETTINGS" placeholder:"JSON" help:"Settings, as a deployment's template would give them, or a file's name."`
	Origins  string `env:"OTP_CORS_ORIGINS" placeholder:"LIST" help:"Origins that may call from a browser. All, if not given."`
	Region   string `default:"us-east-1" help:"The AWS region for which a backend must sign its calls."`
	NoLimits bool   `help:"Lift every limit but the cap on attempts, for a test suite. --settings can put any back."`
	Brief    bool   `help:"Log a few words for each request, in place of its audit line."`
}

const noLimits = `{
	"throttle.send": "10000/1s", "throttle.verify": "10000/1s", "throttle.resend": "10000/1s", "throttle.challenge": "10000/1s",
	"auth.otp_per_phone_max_per_hour": 10000, "auth.otp_per_phone_max_per_day": 10000,
	"auth.otp_resend_cooldown_seconds": 0, "auth.otp_max_resends": 100, "guard.mode": "off", "sms.daily_budget": 1000000000,
	"whatsapp.daily_budget": 1000000000, "call.daily_budget": 1000000000
}`

const banner = `phone-otp is running at URL
Open that for the demo. Texts are printed here, and none leaves this machine.

  curl URL/api/v1/auth/send-otp -d '{"phone":"+15551234567","purpose":"login-2fa"}'
  curl URL/dev/inbox
  curl URL/api/v1/auth/verify-otp -d '{"challengeId":"ID","code":"CODE"}'
  curl URL/dev/consume -d '{"challengeId":"ID","purpose":"login-2fa","phone":"+15551234567"}'

  curl 'URL/dev/token?sub=user-1'          # a bearer token, for the signed-in purposes
  curl URL/dev/fate -d '{"fate":"drop"}'   # lose the next texts; or refuse, opt_out, no_whatsapp, delay, deliver
  curl -X POST URL/dev/reset               # clear all state, limits included

`

func (cmd *serveCmd) Run(ctx context.Context, c *console) error {
	// Only serve catches signals: a command that waits on standard input must die of Ctrl-C.
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	options, err := cmd.options(c)
	if err != nil {
		return err
	}
	server, err := local.NewServer(options)
	if err != nil {
		return err
	}
	server.Cloud.Inbox.OnText = func(t local.Text) { printText(c, t) }
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", cmd.Addr)
	if err != nil {
		return fmt.Errorf("%w; choose another with --addr", err)
	}
	c.printf("%s", strings.ReplaceAll(banner, "URL", "http://"+listener.Addr().String()))

	site := &http.Server{Handler: server, ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { _ = site.Close() })()
	if err := site.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// options checks the flags here, so that an error names the flag and not the variable behind it.
func (cmd *serveCmd) options(c *console) (local.Options, error) {
	values, err := settingsFlag(cmd.Settings, c.in)
	if err != nil {
		return local.Options{}, err
	}
	if cmd.NoLimits {
		lifted, _ := settings.Parse([]byte(noLimits)) // A test checks it.
		maps.Copy(lifted, values)
		values = lifted
	}
	if _, err := settings.Resolve(values); err != nil {
		return local.Options{}, fmt.Errorf("--settings: %w", err)
	}
	if _, err := app.ParseOrigins(cmd.Origins); err != nil {
		return local.Options{}, fmt.Errorf("--origins: %w", err)
	}
	encoded, _ := json.Marshal(values) // They were just parsed.
	o := local.Options{Settings: string(encoded), Origins: cmd.Origins, Region: cmd.Region, Log: c.log}
	if cmd.Brief {
		o.Log = briefLog{c.log}
	}
	return o, nil
}

func printText(c *console, t local.Text) {
	c.printf("%s to %s: %s\n", channelNames[t.Channel], t.Phone, strings.ReplaceAll(t.Message, "\n", "\n    "))
}
