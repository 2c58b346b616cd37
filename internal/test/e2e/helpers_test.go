// Package e2e tests the service from the outside: events in; replies, texts and log lines out.
package e2e

import (
	"fmt"
	"maps"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/budget"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const (
	phone   = "+447400123456"
	unknown = "00000000-0000-4000-8000-000000000000"

	ok          = "ok"
	invalid     = "auth.otp.verify.invalid"
	expired     = "auth.otp.verify.expired"
	alreadyUsed = "auth.otp.verify.already_used"
	exhausted   = "auth.otp.verify.attempts_exhausted"
	throttled   = "throttle.limit_exceeded"
	phoneLimit  = "auth.otp.send.rate_limit"
	notAllowed  = "auth.otp.send.destination_not_allowed"
	blocked     = "auth.otp.send.blocked"
	needCaptcha = "auth.otp.send.captcha_required"
	sendFailed  = "auth.otp.send.failed"
	cooldown    = "auth.otp.resend.cooldown"
	capReached  = "auth.otp.resend.cap_reached"
	noResend    = "auth.otp.resend.not_found"
	notFound    = "auth.challenge.not_found"
	mismatch    = "auth.otp.consume.mismatch"
	consumed    = "auth.otp.consume.already_consumed"
	badRequest  = "validation.failed"
	unavailable = "service.unavailable"
)

var (
	noGuard        = rig.Settings{"guard.mode": "off"}
	acceptPrevious = rig.Settings{"auth.otp_accept_previous_code": true}
	keepAttempts   = rig.Settings{"auth.otp_resend_resets_attempts": false}
	lenient        = rig.Settings{"auth.otp_lenient_input": true}
)

// client is one address, for requests that must share its limits.
var client = rig.From("203.0.113.7")

// as signs a request in.
func as(r *rig.Rig, subject string) rig.Option {
	return rig.Bearer(must.Get(local.Token(subject, r.Now())))
}

// want stops the test unless the reply has this key.
func want(t *testing.T, reply rig.Reply, key string) rig.Reply {
	t.Helper()
	if reply.Key() != key {
		t.Fatalf("got %s (%v), want %s", reply.Key(), reply.Line["cause"], key)
	}
	return reply
}

func wantCause(t *testing.T, reply rig.Reply, field, cause string) {
	t.Helper()
	details := want(t, reply, badRequest).Error.Details
	if len(details) != 1 || !strings.HasPrefix(details[0].Message, field+" ") || !strings.Contains(details[0].Message, cause) {
		t.Errorf("got %q, want one detail on %s naming %q", details, field, cause)
	}
}

// equal compares as printed, so that a JSON number equals an int.
func equal(t *testing.T, what string, got, want any) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func texts(r *rig.Rig) int { return len(r.Cloud.Inbox.Texts()) }

// textsLeft uses up the phone's hourly limit, and says how much there was.
func textsLeft(r *rig.Rig) (n int) {
	for r.Send(phone).Key() == ok {
		n++
	}
	return n
}

func budgetSpent(t *testing.T, r *rig.Rig) int {
	return must.Get(budget.New(r.Cloud.Table()).Spent(t.Context(), budget.Overall, r.Now()))
}

func attemptsLeft(t *testing.T, r *rig.Rig, id string) any {
	t.Helper()
	return want(t, r.Challenge(id), ok).Data["attemptsRemaining"]
}

func guessWrong(t *testing.T, r *rig.Rig, id string, times int) {
	t.Helper()
	for range times {
		want(t, r.Verify(id, r.Wrong()), invalid)
	}
}

// resend waits out the cooldown and returns the new code. It skips the one test run in a million
// where that is the old code again.
func resend(t *testing.T, r *rig.Rig, id string) string {
	t.Helper()
	old := r.LastText().Code()
	r.Advance(30 * time.Second)
	want(t, r.Resend(id), ok)
	if r.LastText().Code() == old {
		t.Skip("the same code was drawn twice")
	}
	return r.LastText().Code()
}

// bubble runs a subtest in which timeouts and pauses take no real time, and work takes no fake time.
// Goroutines still run in parallel, but a slow machine cannot change the result.
func bubble(t *testing.T, name string, test func(t *testing.T)) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		synctest.Test(t, test)
	})
}

type tally map[string]int

// stampede makes n calls at once, each on an instance of its own, and counts the replies' keys.
func stampede(r *rig.Rig, n int, call func(in *rig.Instance, i int) rig.Reply) tally {
	keys, start := make([]string, n), make(chan struct{})
	var wg sync.WaitGroup
	for i := range n {
		in := r.NewInstance()
		wg.Go(func() {
			<-start
			keys[i] = call(in, i).Key()
		})
	}
	close(start)
	wg.Wait()
	counts := tally{}
	for _, key := range keys {
		counts[key]++
	}
	return counts
}

func wantTally(t *testing.T, got, want tally) {
	t.Helper()
	if !maps.Equal(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
}

// scattered is the ith of many British mobiles that are nowhere near each other.
func scattered(i int) string {
	return fmt.Sprintf("+447%d%08d", 3+i%3, (i*7_654_321+1_234)%100_000_000)
}

// textOf is the message in a call to a provider, whether or not the call got through.
func textOf(c rig.WireCall) string {
	return c.Form.Get("Message") + c.Form.Get("Body") + rig.ReadWebhook(c.Body).Text
}

func codeOf(c rig.WireCall) string { return local.Text{Message: textOf(c)}.Code() }
