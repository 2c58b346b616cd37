package twilioverify

import (
	"testing"

	"github.com/aws/aws-lambda-go/events"
)

func TestResolve(t *testing.T) {
	for _, c := range []struct{ method, path, route, name string }{
		{"POST", "/prod" + servicePath + "/Verifications", "send", ""},
		{"POST", servicePath + "/VerificationCheck", "verify", ""},
		{"GET", servicePath + "/Verifications/%2B447400123456", "challenge", "+447400123456"},
		{"POST", servicePath + "/Verifications/+447400123456", "cancel", "+447400123456"},
		{"GET", servicePath, "service", ""},
		{"DELETE", servicePath, "", ""},
		{"POST", "/v2/Services/VA1/Verifications", "", ""},
	} {
		route, name, operate := resolve(&events.APIGatewayProxyRequest{HTTPMethod: c.method, Path: c.path})
		if operate == nil {
			route = ""
		}
		if route != c.route || name != c.name {
			t.Errorf("%+v: got %q and %q", c, route, name)
		}
	}
}
