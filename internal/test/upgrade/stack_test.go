package upgrade

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/process"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const deployed = `{"auth.otp_bcrypt_cost":4,"auth.otp_resend_cooldown_seconds":0,"auth.otp_accept_previous_code":true}`

// A stack is the table and the inbox, and the two releases that share them.
type stack struct {
	*testing.T
	*local.Cloud
	old, today version

	site *httptest.Server
	// vars is the environment of both releases' functions, and now the clock of today's.
	vars map[string]string
	now  func() time.Time
	// The functions that are running, which start at their first event.
	oldFunctions   map[string]*process.Function
	todayApp       *app.App
	todayFunctions map[string]api.Handler

	// clients counts the addresses that requests have come from.
	clients atomic.Int32
	// receipt is the provider's report on the newest text. No function has seen it.
	receipt atomic.Pointer[json.RawMessage]
	// duringText, if set, runs once, before the provider takes or refuses the next text.
	duringText atomic.Pointer[func()]
}

// A version is the way to the functions and the otpctl of one release, or of each in turn.
type version struct {
	*stack
	invoke func(function string, event any) (events.APIGatewayProxyResponse, error)
	// build gives the directory that holds its otpctl.
	build func() (string, error)
}

func newStack(t *testing.T) *stack {
	server := must.Get(local.NewServer(local.Options{Settings: deployed, Log: io.Discard}))
	s := &stack{T: t, Cloud: server.Cloud, now: time.Now, vars: map[string]string{
		"OTP_TABLE": local.Table, "OTP_CODE_KEY": local.CodeKey, "OTP_SETTINGS": deployed,
		"OTP_JWT_SECRET": local.JWTSecret, "OTP_TWILIO_VERIFY_SECRET": local.TwilioVerifySecret, "OTP_RECEIPTS": "true",
		"OTP_WEBHOOK_SECRET": local.WebhookSecret,
	}}
	s.old, s.today = version{s, s.invokeOld, buildRelease}, version{s, s.invokeToday, buildToday}
	s.Inbox.OnReceipt = func(event json.RawMessage) { s.receipt.Store(&event) }
	mux := http.NewServeMux()
	mux.Handle("/dev/stack", server)
	mux.HandleFunc("/dev/aws/", s.serveAWS)
	mux.HandleFunc("/webhook", s.serveWebhook)
	s.site = httptest.NewServer(mux)
	t.Cleanup(s.site.Close)
	s.restart()
	t.Cleanup(s.restart)
	return s
}

func (s *stack) serveAWS(w http.ResponseWriter, r *http.Request) {
	if r.PostFormValue("Action") == "Publish" {
		if during := s.duringText.Swap(nil); during != nil {
			(*during)()
		}
	}
	s.ServeHTTP(w, r)
}

func (s *stack) serveWebhook(_ http.ResponseWriter, r *http.Request) {
	message := rig.ReadWebhook(must.Get(io.ReadAll(r.Body)))
	s.Inbox.Receive(message.Channel, message.To, message.Text)
}

// restart ends every function, and with it all that the function had cached.
func (s *stack) restart() {
	for _, f := range s.oldFunctions {
		f.Stop()
	}
	s.oldFunctions, s.todayApp = map[string]*process.Function{}, nil
}

func (s *stack) invokeOld(function string, event any) (events.APIGatewayProxyResponse, error) {
	if s.oldFunctions[function] == nil {
		var env []string
		for name, value := range s.vars {
			env = append(env, name+"="+value)
		}
		s.oldFunctions[function] = process.New(filepath.Join(must.Get(buildRelease()), function), s.site.URL+"/dev/aws/", env...)
	}
	return s.oldFunctions[function].Invoke(event)
}

func (s *stack) invokeToday(function string, event any) (events.APIGatewayProxyResponse, error) {
	if s.todayApp == nil {
		s.todayApp = must.Get(app.New(app.Env{
			Getenv: func(name string) string { return s.vars[name] }, AWS: local.Config(s.site.URL + "/dev/aws/"), Now: s.now, Log: io.Discard,
			HTTP: s.site.Client(),
		}))
		s.todayFunctions = must.Get(local.Functions(s.todayApp))
	}
	if receipt, ok := event.(json.RawMessage); ok {
		_, err := must.Get(s.todayApp.Receipt())(context.Background(), receipt)
		return events.APIGatewayProxyResponse{}, err
	}
	return s.todayFunctions[function](context.Background(), event.(events.APIGatewayProxyRequest))
}

// alternating gives each event to the release that did not get the last one, as may happen during a deploy.
func alternating(next, other version) version {
	return version{next.stack, func(function string, event any) (events.APIGatewayProxyResponse, error) {
		next, other = other, next
		return other.invoke(function, event)
	}, next.build}
}

// otpctl runs a command and gives its output. It restarts the functions so that a change applies at once.
func (v version) otpctl(args ...string) string {
	v.Helper()
	cmd := exec.Command(filepath.Join(must.Get(v.build()), "otpctl"), append(args, "--local", "--addr", v.site.Listener.Addr().String())...)
	out, err := cmd.CombinedOutput()
	if err != nil {
		v.Fatalf("otpctl %v: %v\n%s", args, err, out)
	}
	v.restart()
	return string(out)
}

func (v version) set(key, value string) {
	v.Helper()
	v.otpctl("settings", "set", key, value)
}
