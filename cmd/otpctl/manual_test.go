package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// printed finds a line of a code block that starts with otpctl, and gives its arguments up to any pipe, redirection or comment.
var printed = regexp.MustCompile(`(?m)^ {4,}(?:sleep 30; )?(?:otpctl|go run \./cmd/otpctl) ((?:'[^']*'|[^'|>#\n])*)`)

// Those that need a phone, a file or a real account, or never end, are only parsed.
var onlyParsed = regexp.MustCompile(`^(doctor|smoke|serve|guard replay|settings import|inspect|reset|forget)\b`)

func TestEveryCommandInTheManualRunsAsPrinted(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	must(t, err)
	commands := 0
	for _, page := range append(pages, "../../README.md", "../../examples/README.md") {
		text, err := os.ReadFile(page)
		must(t, err)
		s := startLocal(t)
		for _, at := range printed.FindAllSubmatchIndex(text, -1) {
			line := string(text[at[2]:at[3]])
			commands++
			t.Run(filepath.Base(page)+"/"+line, func(t *testing.T) {
				args := words(t, line)
				named := slices.Contains(args, "--local") || slices.Contains(args, "--stack") || strings.Contains(string(text[:at[0]]), "OTPCTL_STACK=")
				if !named && !regexp.MustCompile(`^(serve|demo|help|guard replay|message preview)\b`).MatchString(line) {
					t.Fatal("the page has named no deployment")
				}
				if !onlyParsed.MatchString(line) {
					s.run(args...).ok(t)
					return
				}
				parser, err := newParser(t.Context(), new(console))
				must(t, err)
				if _, err := parser.Parse(args); err != nil && !strings.Contains(err.Error(), "no such file") {
					t.Error(err)
				}
			})
		}
	}
	if commands < 30 {
		t.Errorf("found only %d commands", commands)
	}
}

// words splits a line as the shell does. A variable stands for an id.
func words(t *testing.T, line string) []string {
	out, err := exec.Command("sh", "-c", `printf '%s\0' `+regexp.MustCompile(`\$[A-Z_]+`).ReplaceAllString(line, "some-id")).Output()
	must(t, err)
	return strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00")
}
