package web_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/version"
)

func TestTheModuleHasAMessageForExactlyTheAPIsErrorKeys(t *testing.T) {
	source, err := os.ReadFile("../../../sdk/js/src/messages.js")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(source), "export const messages = {")
	table, _, _ = strings.Cut(table, "\n};")
	// The API's keys are the table's last paragraph.
	table = table[strings.LastIndex(table, "\n\n")+1:]

	var got, want []string
	for _, row := range regexp.MustCompile(`(?m)^  "(.+?)": ".+",$`).FindAllStringSubmatch(table, -1) {
		got = append(got, row[1])
	}
	for _, failure := range api.Failures {
		want = append(want, failure.Key)
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Errorf("the module has messages for\n%v\nand the API has the keys\n%v", got, want)
	}
}

func TestTheDemoTakesOnlyItsOwnPaths(t *testing.T) {
	server, err := local.NewServer(local.Options{Log: io.Discard})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		method, path string
		status       int
		contentType  string
	}{
		{http.MethodGet, "/", 200, "text/html"},
		{http.MethodGet, "/?purpose=login-2fa", 200, "text/html"},
		{http.MethodGet, "/phone-otp.js", 200, "javascript"},
		{http.MethodGet, "/demo/demo.js", 200, "javascript"},
		{http.MethodGet, "/demo/demo.css", 200, "text/css"},
		{http.MethodGet, "/demo/icon.svg", 200, "image/svg+xml"},
		{http.MethodPost, "/", 403, "application/json"},
		{http.MethodGet, "/demo/", 403, "application/json"},
		{http.MethodGet, "/package.json", 403, "application/json"},
		{http.MethodGet, "/api/v1/auth/unknown", 403, "application/json"},
	} {
		reply := httptest.NewRecorder()
		server.ServeHTTP(reply, httptest.NewRequest(c.method, c.path, nil))
		if got := reply.Header().Get("Content-Type"); reply.Code != c.status || !strings.Contains(got, c.contentType) {
			t.Errorf("%s %s: %d %s, want %d %s", c.method, c.path, reply.Code, got, c.status, c.contentType)
		}
	}
}

func TestThePackageHasTheReleasesVersion(t *testing.T) {
	if manifest, err := os.ReadFile("../../../sdk/js/package.json"); err != nil || !strings.Contains(string(manifest), `"version": "`+version.Number+`"`) {
		t.Errorf("sdk/js/package.json is not at %s (%v)", version.Number, err)
	}
}
