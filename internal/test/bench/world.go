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
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/process"
)

const storeDelay = 5 * time.Millisecond

// A world is the built functions, and a table and an inbox on loopback.
type world struct {
	dir    string
	cloud  *local.Cloud
	server *httptest.Server
	users  int
	code   atomic.Value

	mu    sync.Mutex
	calls []storeCall
}

type storeCall struct {
	start, end time.Time
	read       bool
}

func newWorld() *world {
	w := &world{dir: must(os.MkdirTemp("", "bench")), cloud: must(local.NewCloud(time.Now))}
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
		time.Sleep(storeDelay)
		w.mu.Lock()
		w.calls = append(w.calls, storeCall{start, time.Now(), strings.HasSuffix(target, "GetItem")})
		w.mu.Unlock()
	}
	w.cloud.ServeHTTP(rw, r)
}

// usage is what a stretch of requests asked of the store.
type usage struct{ reads, writes, trips int }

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

// function is a new instance on the default settings.
func (w *world) function(side, name string) *process.Function {
	return process.New(filepath.Join(w.dir, side, name), w.server.URL)
}

// invoke times one request up to its reply, and panics unless that has the status.
func invoke(p *process.Function, event events.APIGatewayProxyRequest, status int) (challengeID string, took time.Duration) {
	start := time.Now()
	reply := must(p.Invoke(event))
	took = time.Since(start)
	var body struct{ Data struct{ ChallengeID string } }
	if json.Unmarshal([]byte(reply.Body), &body) != nil || reply.StatusCode != status {
		panic(fmt.Sprintf("got %d %s, want status %d", reply.StatusCode, reply.Body, status))
	}
	return body.Data.ChallengeID, took
}

// A user has a phone, in one of ten prefixes, and an address that nobody else has.
type user struct{ phone, ip, challengeID, code string }

func (w *world) newUser() *user {
	w.users++
	return &user{phone: fmt.Sprintf("+44740%07d", w.users*7_654_321%10_000_000), ip: fmt.Sprintf("2001:db8:%x::1", w.users)}
}

// event suits every function, since each ignores the fields that it does not know.
func (u *user) event() (e events.APIGatewayProxyRequest) {
	e.Body = string(must(json.Marshal(map[string]string{"phone": u.phone, "purpose": "login-2fa", "challengeId": u.challengeID, "code": u.code})))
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
