// Package monitoring holds the alarms, dashboard and queries of the templates against what the
// functions emit, and against the runbook. It has only tests.
package monitoring

import (
	"encoding/json"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

const stackName = "shop"

// template is a CloudFormation template with its functions applied, and every condition true or every one false.
// A resource stands for itself as "<Name>", and its attribute as "<Name.Attribute>".
type template struct {
	Globals struct {
		Function struct {
			Environment struct{ Variables map[string]any }
		}
	}
	Resources map[string]struct {
		Type       string
		Properties json.RawMessage
	}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(rig.Path(path))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func decode[T any](t *testing.T, raw []byte) (value T) {
	t.Helper()
	if err := json.Unmarshal(raw, &value); err != nil {
		t.Fatalf("%v in %s", err, raw)
	}
	return value
}

func service(t *testing.T) template { return serviceWith(t, true) }

func serviceWith(t *testing.T, options bool) template {
	return load(t, "template.yaml", stackName, options, map[string]any{
		"AllowedCountries": "US", "SmsMonthlySpendLimit": 200.0, "NotifyMonthlySpendLimit": 20.0,
	})
}

func monitoring(t *testing.T) template { return monitoringWith(t, true) }

// monitoringWith is the nested template, with the parameters that the service gives it.
func monitoringWith(t *testing.T, options bool) template {
	stack := all[struct {
		TemplateURL string
		Parameters  map[string]any
	}](t, serviceWith(t, options), "AWS::CloudFormation::Stack")["Monitoring"]
	return load(t, stack.TemplateURL, stackName+"-Monitoring-RANDOM", options, stack.Parameters)
}

// all gives the properties of the resources of one type, of which there must be some.
func all[T any](t *testing.T, in template, resourceType string) map[string]T {
	t.Helper()
	found := map[string]T{}
	for name, r := range in.Resources {
		if r.Type == resourceType {
			found[name] = decode[T](t, r.Properties)
		}
	}
	if len(found) == 0 {
		t.Fatalf("there is no %s", resourceType)
	}
	return found
}

func load(t *testing.T, path, stack string, options bool, parameters map[string]any) template {
	t.Helper()
	var document struct {
		Parameters map[string]struct {
			Default any `yaml:"Default"`
		} `yaml:"Parameters"`
		Globals   yaml.Node            `yaml:"Globals"`
		Resources map[string]yaml.Node `yaml:"Resources"`
	}
	if err := yaml.Unmarshal(read(t, path), &document); err != nil {
		t.Fatal(err)
	}
	s := scope{t, options, map[string]any{
		"AWS::StackName": stack, "AWS::Region": "eu-west-1", "AWS::AccountId": "123456789012", "AWS::Partition": "aws",
	}}
	for name, p := range document.Parameters {
		if s.names[name] = p.Default; parameters[name] != nil {
			s.names[name] = parameters[name]
		}
	}
	maps.DeleteFunc(document.Resources, func(_ string, resource yaml.Node) bool {
		return !options && slices.ContainsFunc(resource.Content, func(key *yaml.Node) bool { return key.Value == "Condition" })
	})
	for name := range document.Resources {
		s.names[name] = "<" + name + ">"
	}
	resources := map[string]any{}
	for name, node := range document.Resources {
		resources[name] = s.resolve(&node)
	}
	encoded, err := json.Marshal(map[string]any{"Globals": s.resolve(&document.Globals), "Resources": resources})
	if err != nil {
		t.Fatal(err)
	}
	return decode[template](t, encoded)
}

type scope struct {
	t *testing.T
	// options is the value of every condition.
	options bool
	names   map[string]any
}

var variable = regexp.MustCompile(`\$\{([\w:]+)(\.\w+)?\}`)

func (s scope) ref(name string) any {
	if s.names[name] == nil {
		s.t.Fatalf("%s has no value", name)
	}
	return s.names[name]
}

func (s scope) sub(text string) string {
	return variable.ReplaceAllStringFunc(text, func(match string) string {
		parts := variable.FindStringSubmatch(match)
		value := s.ref(parts[1])
		if parts[2] != "" {
			return "<" + parts[1] + parts[2] + ">"
		}
		if number, ok := value.(float64); ok {
			return strconv.FormatFloat(number, 'f', -1, 64)
		}
		return value.(string)
	})
}

// resolve leaves the functions that monitoring does not depend on as their arguments.
func (s scope) resolve(n *yaml.Node) (value any) {
	switch {
	case n.Tag == "!If" && s.options:
		return s.resolve(n.Content[1])
	case n.Tag == "!If":
		return s.resolve(n.Content[2])
	case n.Tag == "!Ref" && n.Value == "AWS::NoValue":
		return nil
	case n.Tag == "!Ref" && variable.FindStringSubmatch("${" + n.Value + "}")[2] == "":
		return s.ref(n.Value)
	case n.Tag == "!Ref" || n.Tag == "!GetAtt":
		return s.sub("${" + n.Value + "}")
	case n.Tag == "!Sub" && n.Kind == yaml.ScalarNode:
		return s.sub(n.Value)
	case n.Tag == "!Sub" && !strings.Contains(n.Content[0].Value, "${Countries}"):
		maps.Copy(s.names, s.resolve(n.Content[1]).(map[string]any))
		return s.sub(n.Content[0].Value)
	case n.Kind == yaml.MappingNode:
		members := map[string]any{}
		for i := 0; i < len(n.Content); i += 2 {
			members[n.Content[i].Value] = s.resolve(n.Content[i+1])
		}
		return members
	case n.Kind == yaml.SequenceNode:
		items := []any{}
		for _, item := range n.Content {
			if value := s.resolve(item); value != nil {
				items = append(items, value)
			}
		}
		return items
	}
	if err := n.Decode(&value); err != nil {
		s.t.Fatal(err)
	}
	return value
}
