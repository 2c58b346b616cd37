package upgrade

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

var save = flag.Bool("save", false, "write the release's table to testdata, for each story that has none")

// saved is a table in DynamoDB's JSON, with its time and what its users knew.
type saved struct {
	At         time.Time
	Challenges known
	Items      []json.RawMessage
}

// restore gives today's source a saved table, at the time when it was saved.
func restore(t *testing.T, path string) (version, known) {
	var table saved
	if err := json.Unmarshal(must.Get(os.ReadFile(path)), &table); err != nil {
		t.Fatal(err)
	}
	s := newStack(t)
	if err := rig.Restore(s.Cloud, table.Items); err != nil {
		t.Fatal(err)
	}
	s.now = func() time.Time { return table.At }
	// Later requests come from other networks than the saved ones did.
	s.clients.Store(0x800)
	return s.today, table.Challenges
}

func TestTodayContinuesFromSavedTables(t *testing.T) {
	tables := map[string]story{"testdata/0b08e0b.json": basics}
	for _, path := range must.Get(filepath.Glob("testdata/*/*.json")) {
		tables[path] = stories[strings.TrimSuffix(filepath.Base(path), ".json")]
	}
	for path, story := range tables {
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			today, k := restore(t, path)
			story.goOn(today, k)
			today.restart()
			story.conclude(today, k)
		})
	}
}

// The first release kept nothing in a challenge to say which code its test number had.
func TestFirstReleasesTestChallengeTakesOnlyTheCurrentCode(t *testing.T) {
	const path = "testdata/0b08e0b-test-number.json"
	today, k := restore(t, path)
	today.want(ok, "verify", k["Open"].right())

	today, k = restore(t, path)
	today.setTestCode(secondTestCode)
	if today.call("verify", k["Open"].right()).Key() == ok {
		t.Error("a retired code verified")
	}
}

func TestEveryStoryHasASavedTable(t *testing.T) {
	for name, story := range stories {
		path := filepath.Join("testdata", releasedCommit, name+".json")
		if _, err := os.Stat(path); err == nil {
			continue
		}
		if !*save {
			t.Errorf("%s is missing; run this test with -save", path)
			continue
		}
		needRelease(t)
		avoidMidnight()
		s := newStack(t)
		k := story.begin(s.old)
		encoded := must.Get(json.Marshal(saved{time.Now().UTC(), k, must.Get(rig.Dump(s.Cloud))}))
		encoded = bytes.ReplaceAll(encoded, []byte("}},{"), []byte("}},\n{")) // One item a line.
		s.equal("making the directory", os.MkdirAll(filepath.Dir(path), 0o755), nil)
		s.equal("saving", os.WriteFile(path, encoded, 0o644), nil)
	}
}
