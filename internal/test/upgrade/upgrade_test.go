package upgrade

import (
	"bytes"
	"encoding/json"
	"flag"
	"os"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

var save = flag.Bool("save", false, "write the released version's table to testdata, for a new release")

const savedPath = "testdata/" + releasedCommit + ".json"

// saved is a table in DynamoDB's JSON, with its time and what its users knew.
type saved struct {
	At         time.Time
	Challenges challenges
	Items      []json.RawMessage
}

func TestTodayAndTheReleaseShareATable(t *testing.T) {
	bin := buildRelease(t)
	// The built functions read the real clock, and a budget starts again at midnight UTC.
	if left := time.Until(time.Now().Truncate(24 * time.Hour).Add(24 * time.Hour)); left < 2*time.Minute {
		time.Sleep(left)
	}
	t.Run("upgrade, then roll back", func(t *testing.T) {
		tb := newTable(t)
		c := released(t, tb, bin).fill()
		if *save {
			encoded := must.Get(json.Marshal(saved{time.Now().UTC(), c, must.Get(rig.Dump(tb.Cloud))}))
			encoded = bytes.ReplaceAll(encoded, []byte("}},{"), []byte("}},\n{")) // One item a line.
			if err := os.WriteFile(savedPath, encoded, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		today(t, tb, time.Now).continueFrom(c)
		released(t, tb, bin).seesTheSteps(c)
	})
	t.Run("roll back, then upgrade", func(t *testing.T) {
		tb := newTable(t)
		c := today(t, tb, time.Now).fill()
		released(t, tb, bin).continueFrom(c)
		today(t, tb, time.Now).seesTheSteps(c)
	})
	for name, test := range rollbacks {
		t.Run("rolling back "+name, func(t *testing.T) {
			tb := newTable(t)
			test(t, func() version { return today(t, tb, time.Now) }, func() version { return released(t, tb, bin) })
		})
	}
}

func TestTodayContinuesFromTheReleasesSavedTable(t *testing.T) {
	var s saved
	if err := json.Unmarshal(must.Get(os.ReadFile(savedPath)), &s); err != nil {
		t.Fatal(err)
	}
	tb := newTable(t)
	if err := rig.Restore(tb.Cloud, s.Items); err != nil {
		t.Fatal(err)
	}
	now := func() time.Time { return s.At }
	today(t, tb, now).continueFrom(s.Challenges)
	today(t, tb, now).seesTheSteps(s.Challenges)
}
