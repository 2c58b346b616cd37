package main

import (
	"os"
	"testing"
)

func TestTheTablesAreThoseOfTheLibrary(t *testing.T) {
	for path, table := range tables {
		if committed, err := os.ReadFile("../../../" + path); err != nil || string(committed) != table() {
			t.Errorf("%s is out of date (%v); run: go run ./internal/release/plans", path, err)
		}
	}
}
