package e2e

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func TestTableDumpRevealsNoCode(t *testing.T) {
	r := rig.New(t)
	id := want(t, r.Send(phone, rig.From("203.0.113.7")), ok).ID()
	code := r.LastText().Code()
	var keys, docs string
	equal(t, "scan", r.Cloud.Table().Scan(t.Context(), "", func(key string, item store.Item) error {
		keys, docs = keys+key+"\n", docs+string(item.Doc)+"\n"
		return nil
	}), nil)
	equal(t, "in the dump", rig.Leaks(keys+docs, []string{code, id, "203.0.113.7", local.CodeKey}), "[]")
	equal(t, "in item keys", rig.Leaks(keys, []string{phone[1:]}), "[]")

	// Even the right code, with the id that the dump lacks, cannot be confirmed without the key.
	hash := regexp.MustCompile(`\$2a\$04\$[./\w]{53}`).FindString(docs)
	for _, password := range []string{code, id + code, id + "\x00" + code} {
		equal(t, "plain bcrypt matches", bcrypt.CompareHashAndPassword([]byte(hash), []byte(password)) == nil, false)
	}
	for value, matches := range map[string]bool{"": false, "another key": false, local.CodeKey: true} {
		equal(t, "matches under "+value, must.Get(keyring.New(secret.Fixed(value)).Current(t.Context())).Matches(hash, id, code), matches)
	}
}

func TestKeyRotationBreaksNoChallenge(t *testing.T) {
	r := rig.New(t, noGuard)
	old := r.Instance
	before, beforeCode := r.Open(phone)
	toResend, _ := r.Open(phone)

	r.AddSecret("OTP_CODE_KEY", "the second key")
	r.Restart()
	fresh := r.Instance
	after, afterCode := r.Open(phone)
	during := want(t, old.Send(phone), ok).ID()
	duringCode := r.LastText().Code()

	want(t, fresh.Verify(before, beforeCode), ok)
	want(t, old.Verify(after, afterCode), ok)
	want(t, r.NewInstance().Verify(during, duringCode), ok)
	want(t, old.Verify(toResend, resend(t, r, toResend)), ok)
}

func TestKeyRotationResetsTheLimitsWithinFiveMinutes(t *testing.T) {
	r := rig.New(t, noGuard)
	equal(t, "texts", textsLeft(r), 5)
	r.AddSecret("OTP_CODE_KEY", "the second key")
	want(t, r.Send(phone), phoneLimit)
	r.Advance(5 * time.Minute)
	equal(t, "texts", textsLeft(r), 5)
}

func TestCodeWhoseKeyIsGoneCostsNoGuessAndAResendCuresIt(t *testing.T) {
	r := rig.New(t, acceptPrevious)
	id, code := r.Open(phone)
	r.AddSecret("OTP_CODE_KEY", "the second key")
	r.AddSecret("OTP_CODE_KEY", "the third key")
	r.Restart()
	want(t, r.Verify(id, code), unavailable)
	equal(t, "attempts", attemptsLeft(t, r, id), 5)
	want(t, r.Verify(id, resend(t, r, id)), ok)
}

// write is the part of an UpdateItem call that holds its numbers.
type write struct {
	ExpressionAttributeValues map[string]struct{ N string }
}

func TestEveryItemHasAFormatAndExpires(t *testing.T) {
	r := rig.New(t)
	id, code := r.Open(phone)
	want(t, r.Verify(id, code), ok)
	want(t, r.Consume(id), ok)
	kept := map[string]time.Duration{}
	for _, c := range r.Wire.Drain() {
		if c.Action != "UpdateItem" {
			continue
		}
		var w write
		equal(t, "decoding", json.Unmarshal(c.Body, &w), nil)
		equal(t, "format", w.ExpressionAttributeValues[":format"].N, 1)
		kind, _, _ := strings.Cut(c.Key, "#")
		ttl := time.Unix(must.Get(json.Number(w.ExpressionAttributeValues[":ttl"].N).Int64()), 0)
		kept[kind] = max(kept[kind], ttl.Sub(r.Now()))
	}
	const day = 24 * time.Hour
	equal(t, "kept for", kept, map[string]time.Duration{
		"challenge": day + 10*time.Minute, "client": time.Hour, "phone": day, "budget": 2 * day, "guard": 30 * day,
	})
}
