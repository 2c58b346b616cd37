package main

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/operator/client"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/version"
)

// TestMain shuts out the developer's AWS account. With RUN_AS_OTPCTL, the test binary is otpctl.
func TestMain(m *testing.M) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") || strings.HasPrefix(name, "OTP") {
			os.Unsetenv(name)
		}
	}
	for name, value := range map[string]string{
		"AWS_EC2_METADATA_DISABLED": "true", "AWS_CONFIG_FILE": os.DevNull, "AWS_SHARED_CREDENTIALS_FILE": os.DevNull,
		"AWS_ACCESS_KEY_ID": local.AccessKey, "AWS_SECRET_ACCESS_KEY": local.SecretKey,
	} {
		os.Setenv(name, value)
	}
	if os.Getenv("RUN_AS_OTPCTL") != "" {
		main()
		return
	}
	m.Run()
}

// service is a running local server, and the flags that point otpctl at it.
type service struct {
	*local.Server
	t     *testing.T
	url   string
	flags []string
	// before, if set, may answer a request in the server's place.
	before func(http.ResponseWriter, *http.Request) bool
}

// startLocal deploys with these settings, which are JSON members as in ExtraSettings.
func startLocal(t *testing.T, members ...string) *service {
	t.Helper()
	members = append(members, `"auth.otp_bcrypt_cost":4`, `"throttle.send":"100/1m"`)
	return serve(t, local.Options{Settings: "{" + strings.Join(members, ",") + "}", Region: stackRegion})
}

func serve(t *testing.T, o local.Options) *service {
	t.Helper()
	o.Log = io.Discard
	server, err := local.NewServer(o)
	must(t, err)
	s := &service{Server: server, t: t}
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s.before == nil || !s.before(w, r) {
			server.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(site.Close)
	s.url, s.flags = site.URL, []string{"--local", "--addr", site.Listener.Addr().String()}
	return s
}

func (s *service) api() client.API { return client.API{URL: s.url} }

func sendRequest(phone string) client.Request {
	return client.Request{Route: "send-otp", Fields: map[string]string{"phone": phone, "purpose": "login-2fa"}}
}

// onBoth runs a test against the local server and against a stack.
func onBoth(t *testing.T, test func(*testing.T, *service), members ...string) {
	t.Run("local", func(t *testing.T) { test(t, startLocal(t, members...)) })
	t.Run("stack", func(t *testing.T) { test(t, startStack(t, members...).service) })
}

type result struct {
	out, log string
	err      error
}

func otpctl(t *testing.T, in io.Reader, args ...string) result {
	var out, log strings.Builder
	err := run(t.Context(), args, &console{in: in, out: &out, log: &log})
	return result{out.String(), log.String(), err}
}

func (s *service) feed(in io.Reader, args ...string) result {
	return otpctl(s.t, in, append(args, s.flags...)...)
}

func (s *service) run(args ...string) result { return s.feed(strings.NewReader(""), args...) }

// ok wants success, with each of these in the output.
func (r result) ok(t *testing.T, parts ...string) result {
	t.Helper()
	must(t, r.err)
	contains(t, r.out, parts...)
	return r
}

// fails wants an error with each of these in it.
func (r result) fails(t *testing.T, parts ...string) result {
	t.Helper()
	if r.err == nil {
		t.Fatalf("no error; it printed:\n%s", r.out)
	}
	contains(t, r.err.Error(), parts...)
	return r
}

func parsed[T any](t *testing.T, r result) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(r.out), &value); err != nil {
		t.Fatalf("%v in:\n%s", err, r.out)
	}
	return value
}

// contains ignores how wide the columns are.
func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q is in:\n%s", part, text)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// call posts to the API as an app does, and wants this status. It returns the challenge id, if any.
func (s *service) call(status int, path, body string) string {
	s.t.Helper()
	got := httptest.NewRecorder()
	s.ServeHTTP(got, httptest.NewRequest(http.MethodPost, path, strings.NewReader(body)))
	if got.Code != status {
		s.t.Fatalf("%s: got %d %s, want %d", path, got.Code, got.Body, status)
	}
	return parsed[struct{ Data struct{ ChallengeID string } }](s.t, result{out: got.Body.String()}).Data.ChallengeID
}

func (s *service) send(status int, phone string) string {
	s.t.Helper()
	return s.call(status, "/api/v1/auth/send-otp", `{"phone":"`+phone+`","purpose":"login-2fa"}`)
}

func (s *service) verify(status int, id, code string) {
	s.t.Helper()
	s.call(status, "/api/v1/auth/verify-otp", `{"challengeId":"`+id+`","code":"`+code+`"}`)
}

func (s *service) lastCode() string { return s.Cloud.Inbox.Texts()[0].Code() }

func (s *service) wrongCode() string {
	if s.lastCode() == "000000" {
		return "111111"
	}
	return "000000"
}

// put writes an item behind the service's back.
func (s *service) put(key, doc string) {
	s.t.Helper()
	must(s.t, s.Cloud.Table().Delete(s.t.Context(), key))
	_, err := s.Cloud.Table().Swap(s.t.Context(), key, "", store.Item{Doc: []byte(doc), Version: "put"}, time.Time{})
	must(s.t, err)
}

// items holds the documents whose key starts with prefix.
func (s *service) items(prefix string) map[string]string {
	s.t.Helper()
	docs := map[string]string{}
	must(s.t, s.Cloud.Table().Scan(s.t.Context(), prefix, func(key string, item store.Item) error {
		docs[key] = string(item.Doc)
		return nil
	}))
	return docs
}

func TestExitStatus(t *testing.T) {
	for args, want := range map[string]struct {
		status int
		says   string
	}{
		"":                  {0, "doctor"},
		"inspect --help":    {0, "scan the table"},
		"help guard replay": {0, "CSV with the columns"},
		"help":              {0, "doctor"},
		"--version":         {0, "otpctl " + version.Number},
		"doctor --json":     {1, "otpctl: name a deployment"},
		"docter":            {1, "(see --help)"},
	} {
		command := exec.CommandContext(t.Context(), os.Args[0], strings.Fields(args)...)
		command.Env = append(os.Environ(), "RUN_AS_OTPCTL=1")
		out, err := command.CombinedOutput()
		if _, ran := errors.AsType[*exec.ExitError](err); !ran {
			must(t, err)
		}
		if got := command.ProcessState.ExitCode(); got != want.status {
			t.Errorf("otpctl %s: exit status %d, want %d", args, got, want.status)
		}
		contains(t, string(out), want.says)
	}
}
