package main

import (
	"os"
	"testing"
)

func TestTheBrowsersTableIsThatOfThePlans(t *testing.T) {
	if committed, err := os.ReadFile("../../../sdk/js/src/regions.js"); err != nil || string(committed) != table() {
		t.Errorf("run: go run ./internal/release/regions > sdk/js/src/regions.js (%v)", err)
	}
}
