package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/admission/limit"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// charges sums what the table holds against phones, and in the guard and the budgets, by kind of item.
func charges(t *testing.T, r *rig.Rig) map[string]int64 {
	sums := map[string]int64{}
	equal(t, "scanning", r.Cloud.Table().Scan(t.Context(), "", func(key string, item store.Item) error {
		switch kind, _, _ := strings.Cut(key, "#"); kind {
		case "phone", "backend":
			var window limit.Window
			equal(t, "decoding", json.Unmarshal(item.Doc, &window), nil)
			sums[kind] += int64(len(window))
		case "guard":
			sums[key] += item.Counts["sent"]
		case "budget":
			sums[kind] += item.Counts["texts"]
		}
		return nil
	}), nil)
	maps.DeleteFunc(sums, func(_ string, n int64) bool { return n == 0 })
	return sums
}

// senders holds each way to ask for a text. Each gives ok or an error's key, and id is an open challenge.
var senders = map[string]func(r *rig.Rig, id string) string{
	"send": func(r *rig.Rig, _ string) string { return sendWith(r, solved()).Key() },
	"keyed send": func(r *rig.Rig, _ string) string {
		return r.Call("send", keyed(rig.Body{"purpose": "2fa-setup", "captchaToken": solved()}), as(r, "user-1"), client).Key()
	},
	"start":  func(r *rig.Rig, _ string) string { return r.Start(phone, rig.Body{"clientIp": "203.0.113.7"}).Key() },
	"resend": func(r *rig.Rig, id string) string { return r.Resend(id, client).Key() },
	"create": func(r *rig.Rig, _ string) string {
		return strings.Replace(create(r.Instance, phone, "DeviceIp", "203.0.113.7").Key(), "pending", ok, 1)
	},
}

// sendUnder asks for a text on a cold instance, while choose decides the fate of each outside call. Unless a
// text went, it checks that nothing was charged, and that the user can try again at once.
func sendUnder(t *testing.T, sender string, choose func(name string, c rig.WireCall) rig.Fault) {
	r := rig.New(t, turnstile, rig.Settings{"guard.captcha_always": true, "sms.daily_budget_by_country": rig.Body{"GB": 100}})
	id := want(t, sendWith(r, solved()), ok).ID()
	r.Advance(time.Minute)
	r.Restart()
	before := charges(t, r)
	var mu sync.Mutex
	seen := map[string]int{}
	r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
		mu.Lock()
		defer mu.Unlock()
		// Calls made side by side come in any order, and some keys are random, so a call is named by its kind.
		kind := c.Service + " " + c.Action + " " + c.Key
		for _, varies := range []string{"challenge#", "budget#", "client#"} {
			if strings.HasPrefix(c.Key, varies) {
				kind = c.Service + " " + c.Action + " " + varies
			}
		}
		seen[kind]++
		return choose(fmt.Sprint(kind, " ", seen[kind]), c)
	})
	key := senders[sender](r, id)
	r.Wire.Intercept(nil)
	if texts(r) > 1 {
		return
	}
	equal(t, "a success with no text", key == ok, false)
	equal(t, "charges after "+key, charges(t, r), before)
	equal(t, "the next try, and texts", []any{senders[sender](r, id), texts(r)}, []any{ok, 2})
}

// sameInEveryRetry is a call's body with its members in order, which the SDK does not keep.
func sameInEveryRetry(c rig.WireCall) string {
	var members map[string]any
	if json.Unmarshal(c.Body, &members) != nil {
		return string(c.Body)
	}
	return fmt.Sprint(members)
}

func TestTextThatDidNotGoLeavesNoCharge(t *testing.T) {
	faults := map[string]rig.Fault{
		"slow": rig.Slow(650 * time.Millisecond), "hanging": rig.Hang, "refused": rig.ServerError, "unheard": rig.After(rig.Dropped),
	}
	for sender := range senders {
		var names []string
		sendUnder(t, sender, func(name string, c rig.WireCall) rig.Fault {
			if c.Texts() {
				return rig.Throttled
			}
			// The guard treats all of its scopes alike, so the country stands for them.
			if !strings.HasPrefix(c.Key, "guard#debt#") || strings.Contains(c.Key, "#country#") {
				names = append(names, name)
			}
			return nil
		})
		for _, at := range names {
			for faultName, fault := range faults {
				// The call fails however often it is retried.
				bubble(t, sender+"/"+at+"/always "+faultName, func(t *testing.T) {
					var failing string
					sendUnder(t, sender, func(name string, c rig.WireCall) rig.Fault {
						if name == at {
							failing = sameInEveryRetry(c)
						}
						return map[bool]rig.Fault{true: fault}[failing == sameInEveryRetry(c)]
					})
				})
				if faultName == "slow" {
					continue
				}
				// It fails once, also if it is part of the refund, and the provider refuses the text.
				bubble(t, sender+"/"+at+"/once "+faultName, func(t *testing.T) {
					sendUnder(t, sender, func(name string, c rig.WireCall) rig.Fault {
						if c.Texts() {
							return rig.Throttled
						}
						return map[bool]rig.Fault{true: fault}[name == at]
					})
				})
			}
		}
	}
}

func TestSlowOrHungGuardLeavesNoDebtHoweverOftenAUserRetries(t *testing.T) {
	for name, choose := range map[string]func(c rig.WireCall) rig.Fault{
		"every call is slow, and the provider refuses": func(c rig.WireCall) rig.Fault {
			if c.Texts() {
				return rig.Throttled
			}
			return map[bool]rig.Fault{true: rig.Slow(650 * time.Millisecond)}[strings.HasPrefix(c.Key, "guard#")]
		},
		"a country's writes hang": func(c rig.WireCall) rig.Fault {
			return map[bool]rig.Fault{true: rig.Hang}[c.Action == "UpdateItem" && c.Key == "guard#debt#country#GB"]
		},
		"they land, and their replies hang": func(c rig.WireCall) rig.Fault {
			return map[bool]rig.Fault{true: rig.After(rig.Hang)}[c.Action == "UpdateItem" && c.Key == "guard#debt#country#GB"]
		},
	} {
		bubble(t, name, func(t *testing.T) {
			r := rig.New(t)
			r.Wire.Intercept(choose)
			for range 18 {
				equal(t, "status", r.Send(phone).StatusCode, http.StatusServiceUnavailable)
			}
			r.Wire.Intercept(nil)
			equal(t, "charges", charges(t, r), "map[]")
			want(t, r.Send(phone), ok)
		})
	}
}

func TestOvertakenRequestIsRefunded(t *testing.T) {
	bubble(t, "it hangs at the budget", func(t *testing.T) {
		alone := rig.New(t)
		want(t, alone.Call("send", keyed(), client), ok)

		r, repeat := rig.New(t), make(chan rig.Reply)
		overtake := once(func() { go func() { repeat <- r.NewInstance().Call("send", keyed(), client) }() })
		r.Wire.Intercept(func(c rig.WireCall) rig.Fault {
			return map[bool]rig.Fault{true: rig.Before(overtake, rig.Hang)}[c.Tag == "first" && strings.HasPrefix(c.Key, "budget#")]
		})
		want(t, r.Call("send", keyed(), client, func(req *rig.Request) { req.Tag = "first" }), unavailable)
		want(t, r.Verify(want(t, <-repeat, ok).ID(), r.LastText().Code()), ok)
		equal(t, "charges", charges(t, r), charges(t, alone))
	})
}

func TestCodeThatCannotBeWithdrawnCountsOnlyAgainstItsPhoneAndOnlyIfItCanBeGuessedAt(t *testing.T) {
	for key, charged := range map[any]string{theKey: "map[phone:1]", nil: "map[]"} {
		bubble(t, fmt.Sprint("with the key ", key), func(t *testing.T) {
			r := rig.New(t)
			whileTexting(r, func(string) { r.Wire.BreakItems(rig.Hang, "challenge#") }, rig.Throttled)
			want(t, r.Call("send", keyed(rig.Body{"idempotencyKey": key})), sendFailed)
			equal(t, "charges", charges(t, r), charged)
		})
	}
}

func TestTokenThatWeCouldNotCheckCountsAsNoSend(t *testing.T) {
	bubble(t, "its secret cannot be read", func(t *testing.T) {
		r := rig.New(t)
		r.Wire.BreakItems(rig.ServerError, "OTP_JWT_SECRET")
		for range 3 {
			want(t, r.Call("send", keyed(rig.Body{"purpose": "2fa-setup"}), as(r, "user-1"), client), unavailable)
		}
		equal(t, "sends left", sendsLeft(r), 3)
	})
}

func TestRightCodeRepaysTheScopesOfItsOwnTextAfterARefusedResend(t *testing.T) {
	r := rig.New(t)
	id := want(t, r.Send(phone, client), ok).ID()
	code, charged := r.LastText().Code(), charges(t, r)
	r.Advance(time.Minute)
	r.Wire.Break(rig.Throttled, "sns")
	want(t, r.Resend(id, rig.From("198.51.100.1")), sendFailed)
	want(t, r.Verify(id, code), ok)
	equal(t, "scanning", r.Cloud.Table().Scan(t.Context(), "guard#debt#address#", func(key string, item store.Item) error {
		equal(t, "repaid to "+key, item.Counts["repaid"], 10*charged[key])
		return nil
	}), nil)
}
