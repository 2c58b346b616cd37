package deploy

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func TestArchitectureNamesFilesFunctionsAndTestsThatExist(t *testing.T) {
	var source strings.Builder
	err := filepath.WalkDir(rig.Path("internal"), func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".go") {
			source.WriteString(filepath.ToSlash(path) + "\n" + string(must.Get(os.ReadFile(path))))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	page := string(must.Get(os.ReadFile(rig.Path("docs/architecture.md"))))
	for pattern, declaration := range map[string]string{
		"`([a-z/]+\\.go)`": `/$1\n`, "`((?:Test|Fuzz)\\w+)`": `func $1\(`, "`(?:\\w+\\.)+([A-Z]\\w+|[a-z]+[A-Z]\\w+)`": `(func |\) |type |\t)$1\b`,
	} {
		named := regexp.MustCompile(pattern)
		for _, name := range named.FindAllString(page, -1) {
			if !regexp.MustCompile(named.ReplaceAllString(name, strings.Replace(declaration, "$1", "${1}", 1))).MatchString(source.String()) {
				t.Errorf("there is no %s", name)
			}
		}
	}
}
