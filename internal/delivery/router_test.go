package delivery

import (
	"context"
	"fmt"
	"testing"
)

type answers Result

func (a answers) Send(context.Context, Config, Message) Answer { return Answer{Result: Result(a)} }

// paysFor is a Payer with room for this many copies.
type paysFor int

func (p paysFor) PayForCopies(_ context.Context, copies int) bool { return copies <= int(p) }

func TestRouterAsksInTurnWhileACopyIsPaidFor(t *testing.T) {
	for _, c := range []struct {
		a, b, c Result
		tried   []string
		room    paysFor
		want    string
	}{
		{Accepted, Accepted, Accepted, nil, 1, "a: accepted, 1 billed"},
		{Accepted, Accepted, Accepted, []string{"b", "a"}, 1, "c: accepted, 1 billed"},
		{Refused, Refused, Accepted, nil, 1, "abc: accepted, 1 billed"},
		{Refused, Refused, Refused, nil, 1, "abc: refused, 0 billed"},
		{Undeliverable, Accepted, Accepted, nil, 3, "a: undeliverable, 0 billed"},
		{Unknown, Accepted, Accepted, nil, 1, "a: unknown, 1 billed"},
		{Unknown, Refused, Accepted, nil, 2, "abc: accepted, 2 billed"},
		{Unknown, Undeliverable, Accepted, nil, 2, "ab: unknown, 1 billed"},
	} {
		router := Router{"a": answers(c.a), "b": answers(c.b), "c": answers(c.c)}
		outcome, asked := router.Send(t.Context(), Config{Active: "a", Failover: []string{"b", "c"}}, Message{}, c.tried, c.room), ""
		for _, attempt := range outcome.Attempts {
			asked += attempt.Provider
		}
		if got := fmt.Sprintf("%s: %s, %d billed", asked, outcome.Result, outcome.Copies()); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
