// Package examples checks examples/. The JavaScript tests beside this file drive its apps; .ci/examples runs them.
package examples

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// codeBlock matches a block's source, language and code. Its source is a link that ends the sentence before it.
var codeBlock = regexp.MustCompile("(?s)(?:\\(\\.\\./(examples/[^)]+)\\):)?\n\n```(\\w+)\n(.*?\n)```")

func read(name string) string { return string(must.Get(os.ReadFile(rig.Path(name)))) }

func TestTheManualQuotesTheExamplesExactly(t *testing.T) {
	blocks := codeBlock.FindAllStringSubmatch(read("docs/integrate.md"), -1)
	if len(blocks) < 2 {
		t.Fatal("docs/integrate.md must lead with an example's page and its handler")
	}
	for i, block := range blocks {
		source, language, code := block[1], block[2], block[3]
		switch {
		case source != "" && !strings.Contains("\n"+read(source), "\n"+code):
			t.Errorf("docs/integrate.md differs from %s in this block:\n%s", source, code)
		// The browser tests run a page that no example has.
		case source == "" && (i == 0 || language != "html"):
			t.Errorf("docs/integrate.md does not link to the example that has this block:\n%s", code)
		}
	}
}
