//go:build tools

package deploy

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/test/must"
)

func TestManualNamesTheRegionsThatLackAResourceType(t *testing.T) {
	// Linting the whole templates for every region takes minutes, so this has one bare resource of each type.
	resources := map[string]any{}
	for _, match := range regexp.MustCompile(`Type: (AWS::(\w+)::(\w+))`).FindAllStringSubmatch(read("template.yaml")+read("monitoring.yaml"), -1) {
		if match[2] != "Serverless" {
			resources[match[2]+match[3]] = map[string]string{"Type": match[1]}
		}
	}
	lint := exec.Command("cfn-lint", "--format", "json", "--regions", "ALL_REGIONS")
	lint.Stdin = bytes.NewReader(must.Get(json.Marshal(map[string]any{"Resources": resources})))
	// It exits with a failure whenever it has findings. E3006 is an unknown type.
	out, _ := lint.Output()
	var findings []struct {
		Message string
		Rule    struct{ ID string }
	}
	if err := json.Unmarshal(out, &findings); err != nil {
		t.Fatalf("cfn-lint: %v in %.500s", err, out)
	}
	// The manual does not cover the isolated and sovereign partitions, or China.
	ordinary, manual, lacking := regexp.MustCompile(`'((?:af|ap|ca|eu|il|me|mx|sa|us)-[a-z]+-\d)'`), read("docs/deploy.md"), 0
	for _, f := range findings {
		for _, region := range ordinary.FindAllStringSubmatch(f.Message, -1) {
			if f.Rule.ID != "E3006" {
				continue
			}
			if lacking++; !strings.Contains(manual, "`"+region[1]+"`") {
				t.Errorf("docs/deploy.md does not warn of %s: %s", region[1], f.Message)
			}
		}
	}
	if lacking == 0 {
		t.Error("every region now has every type, so the warning in docs/deploy.md and this test can go")
	}
}
