package keyring

import (
	"testing"

	"github.com/phone-otp/phone-otp/internal/phone"
)

// Pearson's statistic over the 1,000 values of each three adjacent digits has 999 degrees of
// freedom, so a fair generator passes 1,320 less than once in a billion runs. Taking 20 or 22 random
// bits modulo a million scores several thousand.
func TestCodesAreUniform(t *testing.T) {
	const draws = 500_000
	var counts [4][1000]float64
	for range draws {
		code, err := NewCode()
		if err != nil || phone.CheckCode(code) != nil {
			t.Fatalf("got %q, %v", code, err)
		}
		for i := range counts {
			counts[i][int(code[i]-'0')*100+int(code[i+1]-'0')*10+int(code[i+2]-'0')]++
		}
	}
	for i, seen := range counts {
		const expected = draws / 1000
		statistic := 0.0
		for _, n := range seen {
			statistic += (n - expected) * (n - expected) / expected
		}
		if statistic > 1320 {
			t.Errorf("digits %d to %d: chi-squared is %.0f", i+1, i+3, statistic)
		}
	}
}

func TestHashMatchesOnlyItsKeyChallengeAndCode(t *testing.T) {
	key := Key{"key"}
	hash, err := key.Hash("id", "012345", 4)
	if err != nil || !key.Matches(hash, "id", "012345") {
		t.Fatalf("no match, %v", err)
	}
	if key.Matches(hash, "id", "012346") || key.Matches(hash, "id0", "12345") || key.Matches(hash, "other", "012345") ||
		(Key{"other"}).Matches(hash, "id", "012345") || key.Matches("", "id", "012345") {
		t.Error("matched something else")
	}
}
