package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aws/aws-lambda-go/events"
	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/process"
)

// A world is the built functions, and a table and an inbox on loopback.
type world struct {
	dir string
	// delay is added to each store call.
	delay            time.Duration
	cloud            *local.Cloud
	server           *httptest.Server
	users, strangers int
	code             atomic.Value

	mu    sync.Mutex
	calls []storeCall
}

type storeCall struct {
	start, end time.Time
	read       bool
}

func newWorld(delay time.Duration) *world {
	w := &world{delay: delay, dir: must.Get(os.MkdirTemp("", "bench")), cloud: must.Get(local.NewCloud(time.Now))}
	w.cloud.Inbox.OnText = func(t local.Text) { w.code.Store(t.Code()) }
	w.server = httptest.NewServer(w)
	for side, packages := range map[string]string{"ours": "./functions/...", "baseline": "./internal/test/bench/baseline/..."} {
		//nolint:gosec // The arguments are fixed.
		build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-tags", "lambda.norpc", "-o", filepath.Join(w.dir, side)+"/", packages)
		build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
		check(build.Run())
	}
	return w
}

func (w *world) close() {
	w.server.Close()
	check(os.RemoveAll(w.dir))
}

func (w *world) ServeHTTP(rw http.ResponseWriter, r *http.Request) {
	if target := r.Header.Get("X-Amz-Target"); target != "" {
		start := time.Now()
		time.Sleep(w.delay)
		w.mu.Lock()
		w.calls = append(w.calls, storeCall{start, time.Now(), strings.HasSuffix(target, "GetItem")})
		w.mu.Unlock()
	}
	w.cloud.ServeHTTP(rw, r)
}

// usage is what a stretch of requests asked of the store.
type usage struct {
	reads, writes, trips int
}

// drain sums up the store calls since it was last called. Calls that overlap are one round trip.
func (w *world) drain() (u usage) {
	w.mu.Lock()
	defer w.mu.Unlock()
	slices.SortFunc(w.calls, func(a, b storeCall) int { return a.end.Compare(b.end) })
	var free time.Time
	for _, call := range w.calls {
		if call.read {
			u.reads++
		} else {
			u.writes++
		}
		if call.start.After(free) {
			u.trips, free = u.trips+1, call.end
		}
	}
	w.calls = nil
	return u
}

// settings are the defaults, except that a run sends more texts than the budget, and cannot wait to resend.
const settings = `OTP_SETTINGS={"sms.daily_budget":100000,"auth.otp_resend_cooldown_seconds":0}`

// function is a new instance.
func (w *world) function(side, name string) *process.Function {
	return process.New(filepath.Join(w.dir, side, name), w.server.URL, settings)
}

// invoke times one request up to its reply, and panics unless that has the status.
func invoke(p *process.Function, event events.APIGatewayProxyRequest, status int) (challengeID string, took time.Duration) {
	start := time.Now()
	reply := must.Get(p.Invoke(event))
	took = time.Since(start)
	var body struct{ Data struct{ ChallengeID string } }
	if json.Unmarshal([]byte(reply.Body), &body) != nil || reply.StatusCode != status {
		panic(fmt.Sprintf("got %d %s, want status %d", reply.StatusCode, reply.Body, status))
	}
	return body.Data.ChallengeID, took
}

// A user has a phone and an address that nobody else has. The phones are spread evenly over ten
// prefixes, and the addresses are in one network.
type user struct {
	phone, ip, challengeID, code string
	// keyed makes the send carry an idempotency key, as the element's does.
	keyed bool
}

func (w *world) newUser() *user {
	w.users++
	return &user{phone: fmt.Sprintf("+44740%07d", w.users*6_180_339%10_000_000), ip: fmt.Sprintf("2001:db8:%x::1", w.users)}
}

// newStranger is a user whose prefix and network have had no text before, and so have no credit.
func (w *world) newStranger() *user {
	w.strangers++
	// Russia's mobiles, +79 and nine digits, have room for a thousand prefixes.
	return &user{phone: fmt.Sprintf("+79%03d123456", w.strangers%1000), ip: fmt.Sprintf("3fff:%x::1", w.strangers)}
}

// event suits every function, since each ignores the fields that it does not know.
func (u *user) event() (e events.APIGatewayProxyRequest) {
	fields := map[string]string{"phone": u.phone, "purpose": "login-2fa", "challengeId": u.challengeID, "code": u.code}
	if u.keyed {
		fields["idempotencyKey"] = uuid.NewString()
	}
	e.Body = string(must.Get(json.Marshal(fields)))
	e.PathParameters = map[string]string{"id": u.challengeID}
	e.RequestContext.ExtendedRequestID = "Wq3kXFZ2IAMEb1A="
	e.RequestContext.Identity = events.APIGatewayRequestIdentity{SourceIP: u.ip, UserArn: "arn:aws:iam::123456789012:role/backend"}
	return e
}

func (w *world) send(p *process.Function, u *user) (took time.Duration) {
	u.challengeID, took = invoke(p, u.event(), http.StatusOK)
	u.code = w.code.Load().(string)
	return took
}

func (u *user) call(p *process.Function) time.Duration {
	_, took := invoke(p, u.event(), http.StatusOK)
	return took
}

func (u *user) mistype(p *process.Function) time.Duration {
	typo := *u
	typo.code = fmt.Sprintf("%06d", (must.Get(strconv.Atoi(u.code))+1)%1_000_000)
	_, took := invoke(p, typo.event(), http.StatusUnauthorized)
	return took
}
