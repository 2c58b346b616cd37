package awswhatsapp

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/aws/aws-sdk-go-v2/config"

	"github.com/phone-otp/phone-otp/internal/test/must"
)

func TestEndpointFollowsTheSDKsOrder(t *testing.T) {
	const profile = "[default]\nservices = s\n[services s]\nsocialmessaging =\n  endpoint_url = http://profile\n"
	for _, c := range []struct{ own, general, ignore, profile, want string }{
		{want: "https://social-messaging.eu-west-1.amazonaws.com"},
		{profile: profile, want: "http://profile"},
		{general: "http://general", profile: profile, want: "http://general"},
		{own: "http://own", general: "http://general", want: "http://own"},
		{own: "http://own", general: "http://general", ignore: "true", want: "https://social-messaging.eu-west-1.amazonaws.com"},
	} {
		t.Setenv("AWS_ENDPOINT_URL_SOCIALMESSAGING", c.own)
		t.Setenv("AWS_ENDPOINT_URL", c.general)
		t.Setenv("AWS_IGNORE_CONFIGURED_ENDPOINT_URLS", c.ignore)
		t.Setenv("AWS_PROFILE", "")
		files := []string{filepath.Join(t.TempDir(), "config")}
		if err := os.WriteFile(files[0], []byte(c.profile), 0o600); err != nil {
			t.Fatal(err)
		}
		cfg := must.Get(config.LoadDefaultConfig(t.Context(), config.WithRegion("eu-west-1"), config.WithSharedConfigFiles(files), config.WithSharedCredentialsFiles([]string{})))
		if got := NewClient(cfg).endpoint(t.Context()); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
