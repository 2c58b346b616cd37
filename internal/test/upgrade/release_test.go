// Package upgrade runs a released version and today's on one table, in either order. It builds the
// release from git. A clone that lacks the commit still checks the table in testdata, which that
// release wrote.
package upgrade

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/admission/guard"
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/process"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const (
	// releasedCommit is the release that introduced storage format 1.
	releasedCommit = "0b08e0b"
	deployed       = `{"auth.otp_bcrypt_cost":4,"auth.otp_resend_cooldown_seconds":0,"auth.otp_accept_previous_code":true}`
)

// A table is the storage and the inbox that the versions share.
type table struct {
	*local.Cloud
	site *httptest.Server
	// clients counts the addresses that requests have come from.
	clients int
}

func newTable(t *testing.T) *table {
	server := must.Get(local.NewServer(local.Options{Settings: deployed, Log: io.Discard}))
	site := httptest.NewServer(server)
	t.Cleanup(site.Close)
	return &table{Cloud: server.Cloud, site: site}
}

// A version is freshly started functions and the operator's tool, of the release or of today.
type version struct {
	*testing.T
	*table
	invoke func(function string, event events.APIGatewayProxyRequest) (events.APIGatewayProxyResponse, error)
	// set stores a setting. override is otpctl guard block or allow, for a day.
	set      func(key, value string)
	override func(command, scope string)
}

// buildRelease returns a directory with the release's functions and otpctl.
func buildRelease(t *testing.T) string {
	archive, err := exec.Command("git", "-C", rig.Path(""), "archive", "--format=zip", releasedCommit).Output()
	if err != nil {
		t.Skipf("this clone lacks commit %s, so only its saved table is checked: %v", releasedCommit, err)
	}
	source, bin := t.TempDir(), t.TempDir()
	if err := os.CopyFS(source, must.Get(zip.NewReader(bytes.NewReader(archive), int64(len(archive))))); err != nil {
		t.Fatal(err)
	}
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", bin, "./functions/...", "./cmd/otpctl")
	build.Dir = source
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building %s: %v\n%s", releasedCommit, err, out)
	}
	return bin
}

func released(t *testing.T, tb *table, bin string) version {
	running := map[string]*process.Function{}
	otpctl := func(args ...string) {
		cmd := exec.Command(filepath.Join(bin, "otpctl"), append(args, "--local", "--addr", tb.site.Listener.Addr().String())...)
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("otpctl %v: %v\n%s", args, err, out)
		}
	}
	return version{
		T: t, table: tb,
		invoke: func(function string, event events.APIGatewayProxyRequest) (events.APIGatewayProxyResponse, error) {
			if running[function] == nil {
				running[function] = process.New(filepath.Join(bin, function), tb.site.URL+"/dev/aws/", "OTP_SETTINGS="+deployed)
				t.Cleanup(running[function].Stop)
			}
			return running[function].Invoke(event)
		},
		set:      func(key, value string) { otpctl("settings", "set", key, value) },
		override: func(command, scope string) { otpctl("guard", command, scope) },
	}
}

func today(t *testing.T, tb *table, now func() time.Time) version {
	vars := map[string]string{"OTP_TABLE": local.Table, "OTP_CODE_KEY": local.CodeKey, "OTP_SETTINGS": deployed}
	functions := must.Get(local.Functions(must.Get(app.New(app.Env{
		Getenv: func(name string) string { return vars[name] }, AWS: tb.Config(), Now: now, Log: io.Discard,
	}))))
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	return version{
		T: t, table: tb,
		invoke: func(function string, event events.APIGatewayProxyRequest) (events.APIGatewayProxyResponse, error) {
			return functions[function](context.Background(), event)
		},
		set: func(key, value string) {
			check(settings.Edit(t.Context(), tb.Table(), nil, func(stored settings.Values) { stored[key] = json.RawMessage(value) }))
		},
		override: func(command, scope string) {
			apply := guard.Block
			if command == "allow" {
				apply = guard.Allow
			}
			check(apply(t.Context(), tb.Table(), scope, now(), 24*time.Hour))
		},
	}
}
