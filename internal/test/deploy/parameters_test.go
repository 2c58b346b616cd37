package deploy

import (
	"regexp"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/test/rig"
	"github.com/phone-otp/phone-otp/internal/version"
)

type parameter struct {
	Type           string  `yaml:"Type"`
	Default        *string `yaml:"Default"`
	AllowedPattern string  `yaml:"AllowedPattern"`
}

func parameters() map[string]parameter {
	return load[struct {
		Parameters map[string]parameter `yaml:"Parameters"`
	}]("template.yaml").Parameters
}

// allows matches as CloudFormation does: the whole value, or each of a list's.
func (p parameter) allows(value string) bool {
	values := []string{value}
	if p.Type == "CommaDelimitedList" {
		values = strings.Split(value, ",")
	}
	for _, v := range values {
		if p.AllowedPattern != "" && !regexp.MustCompile(`^(?:`+p.AllowedPattern+`)$`).MatchString(v) {
			return false
		}
	}
	return true
}

func TestPatternsRefuseWhatWouldStopTheFunctions(t *testing.T) {
	all := parameters()
	for name, p := range all {
		if p.Default != nil && !p.allows(*p.Default) {
			t.Errorf("%s refuses its own default", name)
		}
	}
	for _, value := range []string{
		`"sms.brand":"Acme"`, ` "sms.brand" : "A \"B\", C" , "sms.paused":false,"auth.otp_ttl_minutes":2.5`,
		"\"sms.templates\":{\"en\":\"{code}\"},\n\"external.sms.failover\":[],\"sms.daily_budget_by_country\":{\"US\":1e3}",
		// What the SAM CLI leaves of a value that was quoted too little, and other slips.
		`sms.brand`, `sms.brand:Acme`, `"sms.brand"`, `"sms.brand":Acme`, `"sms.brand":"Acme`, `{"sms.brand":"Acme"}`, `"sms.paused":true,`, ` `,
	} {
		_, err := settings.Parse([]byte(`{"first":1,` + value + `}`))
		if allowed := all["ExtraSettings"].allows(value); allowed != (err == nil) {
			t.Errorf("ExtraSettings %s: allowed is %t, and the functions say %v", value, allowed, err)
		}
	}
	for _, value := range []string{
		"*", "https://app.example.com", "https://A.example/, http://localhost:5173", "capacitor://localhost,",
		"app.example.com", "https://app.example.com/login", "https://*.example.com", "https://a.example,b.example",
	} {
		r := rig.New(t)
		r.Vars["OTP_CORS_ORIGINS"] = value
		_, err := r.Boot()
		if allowed := all["CorsOrigins"].allows(value); allowed != (err == nil) {
			t.Errorf("CorsOrigins %s: allowed is %t, and the functions say %v", value, allowed, err)
		}
	}
	for value, want := range map[string]bool{"US,CA": true, "*": true, "US,": false, "us": false, "+1": false} {
		if all["AllowedCountries"].allows(value) != want {
			t.Errorf("AllowedCountries %s: want allowed to be %t", value, want)
		}
	}
	for name, p := range all {
		if strings.HasSuffix(name, "SecretArn") && (p.allows("phone-otp/twilio") || p.allows(`{"authToken":"x"}`) || !p.allows(someARN)) {
			t.Errorf("%s does not take exactly an ARN", name)
		}
	}
}

const someARN = "arn:aws:secretsmanager:us-east-1:123456789012:secret:phone-otp/twilio-AbCdEf"

func TestManualsCommandsNameRealParametersAndLeaveNoFileInTheCheckout(t *testing.T) {
	all, deploys := parameters(), 0
	unquote := strings.NewReplacer(`\"`, `"`, `"`, "", "'", "", "$ARN", someARN)
	for _, page := range []string{"README.md", "docs/deploy.md", "docs/deploy-options.md", "docs/delivery.md", "docs/channels.md", "docs/from-twilio.md"} {
		for line := range strings.Lines(read(page)) {
			if !strings.HasPrefix(line, "    ") {
				continue
			}
			if regexp.MustCompile(`([^-=]> *|file://)[\w.]`).MatchString(line) && !strings.Contains(line, "file:///dev/stdin") {
				t.Errorf("%s writes or reads a file in the checkout: %s", page, line)
			}
			_, overrides, _ := strings.Cut(line, "--parameter-overrides")
			for _, override := range strings.Fields(overrides) {
				deploys++
				name, value, _ := strings.Cut(unquote.Replace(override), "=")
				if p, known := all[name]; !known || !p.allows(value) {
					t.Errorf("%s gives %s the value %s", page, name, value)
				}
			}
		}
	}
	if deploys < 10 {
		t.Errorf("only %d overrides were found", deploys)
	}
}

func TestTemplateSaysTheVersion(t *testing.T) {
	if got := load[template]("template.yaml").Outputs["Version"]["Value"]; got != version.Number {
		t.Errorf("the template has %v, and the code %s", got, version.Number)
	}
}
