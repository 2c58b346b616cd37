// Package conformance holds every store to one set of tests.
//
// Set OTP_TEST_DYNAMODB_ENDPOINT to add another emulator, such as moto or DynamoDB Local. Set
// OTP_TEST_TABLE to add a scratch table in your own account, through your usual AWS profile.
package conformance

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/config"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/store/dynamo"
	"github.com/phone-otp/phone-otp/internal/store/memory"
)

func ok(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eachStore runs test on every back end, with a key that nothing has used.
func eachStore(t *testing.T, test func(t *testing.T, s store.Admin, key string)) {
	cloud, err := local.NewCloud(time.Now)
	ok(t, err)
	stores := map[string]store.Admin{"memory": memory.New(), "embedded": cloud.Table()}
	if endpoint := os.Getenv("OTP_TEST_DYNAMODB_ENDPOINT"); endpoint != "" {
		table := dynamo.New(local.Config(endpoint), "test-"+rand.Text())
		ok(t, table.Create(t.Context()))
		stores["endpoint"] = table
	}
	if name := os.Getenv("OTP_TEST_TABLE"); name != "" {
		cfg, err := config.LoadDefaultConfig(t.Context())
		ok(t, err)
		stores["table"] = dynamo.New(cfg, name)
	}
	for name, s := range stores {
		t.Run(name, func(t *testing.T) { test(t, s, "test#"+rand.Text()) })
	}
}

var later = time.Now().Add(time.Hour)

func appendTo(ctx context.Context, s store.Store, key, word string, during func()) ([]string, error) {
	r, err := store.Update(ctx, s, store.Absent[[]string](key), func(words *[]string) (time.Time, error) {
		during()
		*words = append(*words, word)
		return later, nil
	})
	return r.Value, err
}

func TestSwapHoldsOnlyFromTheStoredVersion(t *testing.T) {
	eachStore(t, func(t *testing.T, s store.Admin, key string) {
		for _, step := range []struct{ from, to, stored string }{
			{"x", "a", ""}, {"", "a", "a"}, {"", "b", "a"}, {"x", "b", "a"}, {"a", "b", "b"}, {"a", "b", "b"}, {store.AnyVersion, "c", "c"},
		} {
			after, err := s.Swap(t.Context(), key, step.from, store.Item{Doc: []byte(step.to), Version: step.to}, later)
			ok(t, err)
			read, err := s.Get(t.Context(), key)
			ok(t, err)
			if after.Version != step.stored || string(after.Doc) != step.stored || read.Version != step.stored || string(read.Doc) != step.stored {
				t.Fatalf("%+v: returned %+v and stored %+v", step, after, read)
			}
		}
	})
}

func TestUpdateRunsAgainAfterEachConflict(t *testing.T) {
	eachStore(t, func(t *testing.T, s store.Admin, key string) {
		rivals := 0
		words, err := appendTo(t.Context(), s, key, "last", func() {
			if rivals++; rivals <= 4 {
				_, err := appendTo(t.Context(), s, key, fmt.Sprint(rivals), func() {})
				ok(t, err)
			}
		})
		ok(t, err)
		if fmt.Sprint(words) != "[1 2 3 4 last]" {
			t.Errorf("got %v", words)
		}
	})
}

func TestRefusedUpdateWritesNothing(t *testing.T) {
	eachStore(t, func(t *testing.T, s store.Admin, key string) {
		refusal := errors.New("no")
		_, err := store.Update(t.Context(), s, store.Absent[int](key), func(n *int) (time.Time, error) { *n = 1; return later, refusal })
		r, readErr := store.Read[int](t.Context(), s, key)
		if !errors.Is(err, refusal) || readErr != nil || r.Exists() {
			t.Errorf("got %v, then %+v, %v", err, r, readErr)
		}
	})
}

func TestAddCountsARepeatOnceAndKeepsUnderItsCeiling(t *testing.T) {
	eachStore(t, func(t *testing.T, s store.Admin, key string) {
		_, err := s.Swap(t.Context(), key, "", store.Item{Doc: []byte("doc"), Version: "v"}, later)
		ok(t, err)
		for _, step := range []struct {
			id        string
			by, count int64
			added     bool
		}{{"a", 1, 1, true}, {"a", 1, 1, true}, {"b", 1, 2, true}, {"c", 1, 2, false}, {"b", 1, 2, true}} {
			add := store.Addition{ID: step.id, Counter: "n", By: step.by, Below: new(int64(2)), Expires: later}
			item, added, err := s.Add(t.Context(), key, add)
			ok(t, err)
			if added != step.added || item.Counts["n"] != step.count || string(item.Doc) != "doc" {
				t.Fatalf("%+v: got %+v, %t", step, item, added)
			}
		}
	})
}

func TestUndoTakesBackOnlyWhatLandedAndOnlyOnce(t *testing.T) {
	eachStore(t, func(t *testing.T, s store.Admin, key string) {
		change := func(id string) store.Addition { return store.Addition{ID: id, Counter: "n", By: 1, Expires: later} }
		ok(t, s.Undo(t.Context(), key, change("absent"), true))
		// Forty more ids take the slots of most that came before.
		for i := range 43 {
			_, _, err := s.Add(t.Context(), key, change(fmt.Sprint(i)))
			ok(t, err)
		}
		for _, step := range []struct {
			id     string
			landed bool
			count  int64
		}{{"never made", false, 43}, {"42", false, 42}, {"42", false, 42}, {"42", true, 42}, {"0", true, 41}, {"1", true, 40}, {"1", true, 40}} {
			ok(t, s.Undo(t.Context(), key, change(step.id), step.landed))
			if item, err := s.Get(t.Context(), key); err != nil || item.Counts["n"] != step.count {
				t.Fatalf("%+v: got %v, %v", step, item.Counts, err)
			}
		}
	})
}

func TestAddAndItsSwapAreMadeTogetherOrNotAtAll(t *testing.T) {
	eachStore(t, func(t *testing.T, s store.Admin, key string) {
		for _, step := range []struct {
			from, to, stored string
			count            int64
		}{{"x", "a", "", 0}, {"", "a", "a", 1}, {"", "a", "a", 1}, {"", "b", "a", 1}, {"a", "b", "b", 2}, {"b", "c", "b", 2}} {
			item, added, err := s.Add(t.Context(), key, store.Addition{
				ID: step.to, Counter: "n", By: 1, Below: new(int64(2)), Expires: later,
				Swap: &store.Replacement{From: step.from, Next: store.Item{Doc: []byte(step.to), Version: step.to}},
			})
			ok(t, err)
			if added != (step.stored == step.to) || item.Counts["n"] != step.count || string(item.Doc) != step.stored || item.Version != step.stored {
				t.Fatalf("%+v: got %+v, %t", step, item, added)
			}
		}
	})
}

func TestParallelWritersLoseNothing(t *testing.T) {
	eachStore(t, func(t *testing.T, s store.Admin, key string) {
		if strings.HasSuffix(t.Name(), "/endpoint") {
			t.Skip("moto does not lock an item between checking a condition and writing")
		}
		var wg sync.WaitGroup
		for i := range 20 {
			wg.Go(func() {
				_, updateErr := appendTo(t.Context(), s, key, fmt.Sprint(i), func() {})
				_, _, addErr := s.Add(t.Context(), key, store.Addition{ID: fmt.Sprint(i), Counter: "n", By: 1, Expires: later})
				if err := errors.Join(updateErr, addErr); err != nil {
					t.Error(err)
				}
			})
		}
		wg.Wait()
		item, err := s.Get(t.Context(), key)
		ok(t, err)
		words, err := store.Decode[[]string](key, item)
		if err != nil || len(words.Value) != 20 || item.Counts["n"] != 20 {
			t.Errorf("got %v, %v, %v", words.Value, item.Counts, err)
		}
	})
}

func TestScanAndDelete(t *testing.T) {
	eachStore(t, func(t *testing.T, s store.Admin, key string) {
		for _, k := range []string{key + "#kept", key + "#deleted", "other-" + key} {
			_, err := appendTo(t.Context(), s, k, "word", func() {})
			ok(t, err)
		}
		ok(t, s.Delete(t.Context(), key+"#deleted"))
		ok(t, s.Delete(t.Context(), key+"#never-there"))
		var found []string
		ok(t, s.Scan(t.Context(), key, func(k string, item store.Item) error { found = append(found, k+string(item.Doc)); return nil }))
		if len(found) != 1 || found[0] != key+`#kept["word"]` {
			t.Errorf("found %v", found)
		}
	})
}
