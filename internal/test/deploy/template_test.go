// Package deploy tests what gets deployed: the template, the sample events and the built functions.
// The tests behind the build tag "tools" need more than Go; .ci/run provides it.
package deploy

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"go.yaml.in/yaml/v3"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/api/receipt"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
	"github.com/phone-otp/phone-otp/internal/timeout"
)

func read(name string) string { return string(must.Get(os.ReadFile(rig.Path(name)))) }

func load[T any](name string) (value T) {
	// JSON is YAML too. An intrinsic function's tag is dropped, which leaves its argument.
	if err := yaml.Unmarshal([]byte(read(name)), &value); err != nil {
		panic(err)
	}
	return value
}

type environment struct {
	Variables map[string]any `yaml:"Variables"`
}

type template struct {
	Globals struct {
		Function struct {
			Timeout     float64     `yaml:"Timeout"`
			Environment environment `yaml:"Environment"`
		} `yaml:"Function"`
	} `yaml:"Globals"`
	Resources map[string]struct {
		Properties struct {
			Environment environment `yaml:"Environment"`
			Events      map[string]struct {
				Properties map[string]any `yaml:"Properties"`
			} `yaml:"Events"`
			GatewayResponses map[string]struct {
				StatusCode int                          `yaml:"StatusCode"`
				Parameters map[string]map[string]string `yaml:"ResponseParameters"`
				Templates  map[string]string            `yaml:"ResponseTemplates"`
			} `yaml:"GatewayResponses"`
		} `yaml:"Properties"`
	} `yaml:"Resources"`
	Outputs map[string]map[string]any `yaml:"Outputs"`
}

func logicalID(function string) string {
	return strings.ToUpper(function[:1]) + function[1:] + "Function"
}

func samLocalVariables() map[string]string {
	return load[map[string]map[string]string]("events/env.json")["Parameters"]
}

func TestTemplateDocumentAndLocalServerHaveTheSameRoutes(t *testing.T) {
	var served, documented, deployed []string
	for name, route := range local.Routes {
		served = append(served, fmt.Sprint(logicalID(name), route, local.Signed(name)))
	}
	for path, item := range must.Get(rig.OpenAPI()).Paths.Map() {
		for method, operation := range item.Operations() {
			iam := strings.Contains(fmt.Sprint(*operation.Security), "iam")
			documented = append(documented, fmt.Sprint(logicalID(operation.OperationID), local.Route{Method: method, Path: path}, iam))
		}
	}
	for name, resource := range load[template]("template.yaml").Resources {
		for _, event := range resource.Properties.Events {
			if p := event.Properties; p["Method"] != "OPTIONS" && p["Path"] != receipt.TwilioPath && name != "TwilioFunction" {
				iam := strings.Contains(fmt.Sprint(p["Auth"]), "Authorizer:AWS_IAM")
				deployed = append(deployed, fmt.Sprint(name, local.Route{Method: p["Method"].(string), Path: p["Path"].(string)}, iam))
			}
		}
	}
	slices.Sort(served)
	if !slices.Equal(slices.Sorted(slices.Values(documented)), served) || !slices.Equal(slices.Sorted(slices.Values(deployed)), served) {
		t.Errorf("served %v\ndocumented %v\ndeployed %v", served, documented, deployed)
	}
}

func TestDocumentAndManualHaveEveryErrorKey(t *testing.T) {
	documented := map[string]bool{}
	for _, item := range must.Get(rig.OpenAPI()).Paths.Map() {
		for _, operation := range item.Operations() {
			for status, response := range operation.Responses.Map() {
				for _, key := range errorKeys(response.Value) {
					documented[fmt.Sprint(status, " ", key)] = true
				}
			}
		}
	}
	manual := read("docs/api.md")
	for _, f := range api.Failures {
		entry := fmt.Sprint(f.Status, " ", f.Key)
		if !documented[entry] || !strings.Contains(manual, fmt.Sprintf("| %d | `%s` |", f.Status, f.Key)) {
			t.Errorf("%s is missing from docs/openapi.yaml or docs/api.md", entry)
		}
		delete(documented, entry)
	}
	if len(documented) > 0 {
		t.Errorf("documented, but never sent: %v", documented)
	}
}

func errorKeys(response *openapi3.Response) []any {
	if parts := response.Content.Get("application/json").Schema.Value.AllOf; len(parts) == 2 {
		return parts[1].Value.Properties["error"].Value.Properties["code"].Value.Enum
	}
	return nil
}

func TestGatewaysOwnErrorsUseTheEnvelopeAndCORS(t *testing.T) {
	responses := load[template]("template.yaml").Resources["Api"].Properties.GatewayResponses
	documented := must.Get(rig.OpenAPI()).Paths.Value(local.Routes["verify"].Path).Post.Responses
	for _, name := range []string{"DEFAULT_4XX", "DEFAULT_5XX", "THROTTLED", "REQUEST_TOO_LARGE"} {
		response := responses[name]
		var body any
		text := strings.ReplaceAll(response.Templates["application/json"], "$context.requestId", "00000000-0000-4000-8000-000000000000")
		if err := json.Unmarshal([]byte(text), &body); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if err := documented.Status(response.StatusCode).Value.Content.Get("application/json").Schema.Value.VisitJSON(body); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		for _, header := range []string{"Access-Control-Allow-Origin", "Cache-Control", "X-Correlation-Id"} {
			if response.Parameters["Headers"][header] == "" {
				t.Errorf("%s lacks %s", name, header)
			}
		}
	}
}

func TestDeployedSettingsAreValidAndPublished(t *testing.T) {
	tmpl := load[template]("template.yaml")
	given := tmpl.Globals.Function.Environment.Variables["OTP_SETTINGS"].([]any)
	if published := tmpl.Outputs["Settings"]["Value"]; fmt.Sprint(published) != fmt.Sprint(given) {
		t.Errorf("the functions get %v, and otpctl reads %v", given, published)
	}
	filled := strings.NewReplacer("${Countries}", `US","CA`, "${DailyBudget}", "7", "${Comma}", ",", "${ExtraSettings}", `"sms.brand":"Acme"`).
		Replace(given[0].(string))
	s := must.Get(settings.Resolve(must.Get(settings.Parse([]byte(filled)))))
	if got := fmt.Sprint(s.Policy.Countries, s.Budget.Daily, s.Style.Brand); got != "[US CA] 7Acme" {
		t.Errorf("got %s", got)
	}
	if tmpl.Globals.Function.Timeout <= timeout.Request.Seconds() {
		t.Errorf("Lambda would cut off a request of %v", timeout.Request)
	}
}

// Without a version, IAM reads a policy in its language of 2008, in which a variable is plain text.
func TestEveryPolicyNamesItsLanguage(t *testing.T) {
	policies := 0
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch v := value.(type) {
		case map[string]any:
			if v["Statement"] != nil {
				if policies++; v["Version"] != "2012-10-17" {
					t.Errorf("%s has the version %v", path, v["Version"])
				}
			}
			for name, member := range v {
				walk(path+" "+name, member)
			}
		case []any:
			for _, item := range v {
				walk(path, item)
			}
		}
	}
	for _, name := range []string{"template.yaml", "monitoring.yaml"} {
		walk(name, load[any](name))
	}
	if policies < 13 {
		t.Errorf("only %d policies were found", policies)
	}
}

// A path can hold a challenge id, and a query a sealed code.
func TestAccessLogHoldsNoPartOfTheURL(t *testing.T) {
	got := strings.Join(regexp.MustCompile(`\$context\.[\w.]+`).FindAllString(regexp.MustCompile(`(?s)AccessLogSetting:.*?NoValue`).FindString(read("template.yaml")), -1), " ")
	const want = "requestId extendedRequestId identity.sourceIp httpMethod resourceId status responseLatency error.responseType"
	if got = strings.ReplaceAll(got, "$context.", ""); got != want {
		t.Errorf("it logs %s", got)
	}
}

func TestSamLocalCanReachOnlyTheLocalServer(t *testing.T) {
	tmpl, overrides := load[template]("template.yaml"), samLocalVariables()
	declared := maps.Clone(tmpl.Globals.Function.Environment.Variables)
	for _, resource := range tmpl.Resources {
		maps.Copy(declared, resource.Properties.Environment.Variables)
	}
	for name := range overrides {
		if _, ok := declared[name]; !ok {
			t.Errorf("sam local would ignore %s, which the template does not declare", name)
		}
	}
	for name := range declared {
		if value, ok := overrides[name]; strings.HasSuffix(name, "_ARN") && (!ok || value != "") {
			t.Errorf("%s would reach Secrets Manager", name)
		}
	}
	const endpoint = "http://host.docker.internal:3000/dev/aws/"
	for name, want := range map[string]string{
		"AWS_ENDPOINT_URL_SNS": endpoint, "AWS_ENDPOINT_URL_DYNAMODB": endpoint, "AWS_ENDPOINT_URL_PINPOINT_SMS_VOICE_V2": endpoint,
		"AWS_ENDPOINT_URL_SOCIALMESSAGING": endpoint,
		"OTP_TWILIO_VERIFY_SECRET":         local.TwilioVerifySecret, "OTP_TABLE": local.Table, "OTP_CODE_KEY": local.CodeKey, "OTP_JWT_SECRET": local.JWTSecret,
	} {
		if overrides[name] != want {
			t.Errorf("%s is %q, want %q", name, overrides[name], want)
		}
	}
}

func TestNoFunctionLinksAToolOrAnEmulator(t *testing.T) {
	linked := must.Get(exec.Command("go", "list", "-deps", rig.Path("functions/...")).Output())
	if found := regexp.MustCompile(`minidyn|phone-otp/internal/(local|operator|test)|kong|service/cloud(formation|watch)`).Find(linked); found != nil {
		t.Errorf("a function links %s", found)
	}
}

func TestNothingThatShipsImportsTestSupport(t *testing.T) {
	list := exec.Command("go", "list", "-f", "{{.ImportPath}} {{.Imports}}", "./...")
	list.Dir = rig.Path("")
	const support = "phone-otp/internal/test/"
	for line := range strings.Lines(string(must.Get(list.Output()))) {
		if name, imports, _ := strings.Cut(line, " "); strings.Contains(imports, support) && !strings.Contains(name, support) {
			t.Errorf("%s imports test support: %s", name, imports)
		}
	}
}
