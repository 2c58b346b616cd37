package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/operator/client"
	phoneotp "github.com/phone-otp/phone-otp/sdk/go"
)

func TestDemoRunsAWholeVerification(t *testing.T) {
	otpctl(t, nil, "demo").ok(t, "SMS to +15551234567", "auth.otp.verify.invalid", "auth.otp.verify.already_used", "consumedAt")
}

func TestServePrintsEachTextAndStopsWhenAsked(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	printed, out := io.Pipe()
	stopped := make(chan error, 1)
	go func() {
		stopped <- run(ctx, []string{"serve", "--addr", "127.0.0.1:0", "--settings", `{"sms.brand":"Acme"}`}, &console{out: out, log: io.Discard})
		out.Close()
	}()
	lines := bufio.NewReader(printed)
	first, err := lines.ReadString('\n')
	must(t, err)
	rest := make(chan []byte)
	go func() {
		text, _ := io.ReadAll(lines)
		rest <- text
	}()

	_, addr, _ := strings.Cut(strings.TrimSpace(first), "http://")
	d, err := localServer(ctx, addr)
	must(t, err)
	_, err = d.api().Call(ctx, sendRequest("+15551234567"))
	must(t, err)
	otpctl(t, nil, "serve", "--addr", addr).fails(t, addr, "--addr")
	stop()
	must(t, <-stopped)
	contains(t, string(<-rest), "curl http://"+addr+"/dev/inbox", "SMS to +15551234567:", "Acme")
}

func TestServeRefusesBadOptions(t *testing.T) {
	otpctl(t, nil, "serve", "--addr", "127.0.0.1:0", "--settings", `{"nope":1}`).fails(t, `--settings: unknown setting "nope"`)
	otpctl(t, nil, "serve", "--addr", "127.0.0.1:0", "--origins", "app.example.com").fails(t, `--origins: "app.example.com"`)
}

func TestServeTakesItsSettingsFromAFileAndCanLogBriefly(t *testing.T) {
	file := saved(t, "\uFEFF{\"sms.paused\": true}")
	var log strings.Builder
	o, err := (&serveCmd{Settings: file, Brief: true}).options(&console{log: &log})
	must(t, err)
	server, err := local.NewServer(o)
	must(t, err)
	(&service{Server: server, t: t}).send(429, gbPhone)
	if log.String() != "  send 429 paused (sending is paused)\n" {
		t.Errorf("got %q", log.String())
	}
}

func TestLocalSignatureCheckNamesWhatIsWrong(t *testing.T) {
	s := serve(t, local.Options{})
	for want, signer := range map[string][3]string{
		"auth.challenge.not_found":      {local.AccessKey, local.SecretKey, local.Region},
		"another region than us-east-1": {local.AccessKey, local.SecretKey, "eu-west-1"},
		"the secret key is not":         {local.AccessKey, "wrong", local.Region},
		"its access key is not":         {"AKIAOTHER", local.SecretKey, local.Region},
	} {
		api := client.API{URL: s.url, AWS: aws.Config{Region: signer[2], Credentials: credentials.NewStaticCredentialsProvider(signer[0], signer[1], "")}}
		_, err := api.Backend().Consume(t.Context(), phoneotp.ConsumeRequest{ChallengeID: uuid.NewString(), Purpose: phoneotp.SignUp})
		contains(t, fmt.Sprint(err), want)
	}
	_, err := s.api().Call(t.Context(), client.Request{Route: "start-challenge", Fields: map[string]string{}})
	contains(t, fmt.Sprint(err), "no SigV4 signature")
}

func TestNoLimitsLiftsEveryLimitButTheAttemptCap(t *testing.T) {
	options, err := (&serveCmd{NoLimits: true, Settings: `{"auth.otp_bcrypt_cost":4}`}).options(&console{log: io.Discard})
	must(t, err)
	s := serve(t, options)
	capped := s.send(200, gbPhone)
	for range 5 {
		s.verify(401, capped, s.wrongCode())
	}
	s.verify(401, capped, s.lastCode())
	for i := range 120 {
		id := s.send(200, gbPhone)
		s.call(200, "/api/v1/auth/resend-otp", `{"challengeId":"`+id+`"}`)
		if i%2 == 0 {
			s.verify(200, id, s.lastCode())
		}
	}
}

func TestLocalSettingsApplyAtOnceAndTheClockMoves(t *testing.T) {
	s := startLocal(t)
	id := s.send(200, gbPhone)
	s.run("settings", "set", "sms.paused", "true").ok(t)
	s.send(429, gbPhone)
	s.call(200, "/dev/clock", `{"advanceSeconds":600}`)
	s.verify(401, id, s.lastCode())
}
