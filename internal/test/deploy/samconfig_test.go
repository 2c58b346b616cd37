package deploy

import (
	"strings"
	"testing"
)

// samConfig holds each value as it is written, by "section key". The file has one key to a line.
func samConfig() (values map[string]string, environments map[string]bool) {
	values, environments = map[string]string{}, map[string]bool{}
	section := ""
	for line := range strings.Lines(read("samconfig.toml")) {
		if name, ok := strings.CutPrefix(strings.TrimSpace(line), "["); ok {
			section = strings.TrimSuffix(name, ".parameters]")
			environment, _, _ := strings.Cut(section, ".")
			environments[environment] = true
		} else if key, value, ok := strings.Cut(line, " = "); ok && !strings.HasPrefix(line, "#") {
			values[section+" "+key] = strings.TrimSpace(value)
		}
	}
	return values, environments
}

func TestEveryEnvironmentDeploysOnlyABuildAndRunsLocallyOnlyOnTheLocalServer(t *testing.T) {
	values, environments := samConfig()
	if !environments["default"] || !environments["prod"] {
		t.Fatalf("the environments are %v", environments)
	}
	const env, host = `"events/env.json"`, `["host.docker.internal:host-gateway"]`
	for environment := range environments {
		for key, want := range map[string]string{
			"deploy template_file": `".aws-sam/build/template.yaml"`, "build build_in_source": "true",
			"local_invoke env_vars": env, "local_invoke add_host": host, "local_start_api env_vars": env, "local_start_api add_host": host,
			// The local server has SAM's usual port.
			"local_start_api port": "3001",
		} {
			if got := values[environment+"."+key]; got != want {
				t.Errorf("%s.%s is %s, want %s", environment, key, got, want)
			}
		}
	}
	if !strings.Contains(read(".gitignore"), "/.aws-sam/\n") {
		t.Error("a fresh clone could hold someone else's build")
	}
}
