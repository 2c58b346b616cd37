package e2e

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

func TestEachRouteThrottlesItsClientAlsoForInvalidRequests(t *testing.T) {
	r := rig.New(t)
	for _, c := range []struct {
		function    string
		limit, wait int
	}{{"send", 3, 600}, {"verify", 20, 3600}, {"resend", 10, 3600}, {"challenge", 60, 3600}} {
		for i := range c.limit {
			want(t, r.Call(c.function, "{", client, rig.Header("X-Forwarded-For", fmt.Sprint("198.51.100.", i))), badRequest)
		}
		equal(t, "wait", want(t, r.Call(c.function, "{", client), throttled).Headers["Retry-After"], c.wait)
		want(t, r.Call(c.function, "{", rig.From("203.0.113.8")), badRequest)
	}
}

func TestThrottledRequestSpendsNothing(t *testing.T) {
	r := rig.New(t, rig.Settings{"throttle.send": "1/1h", "throttle.verify": "1/1h"})
	id := want(t, r.Send(phone, client), ok).ID()
	want(t, r.Verify(id, r.Wrong(), client), invalid)
	r.Wire.Drain()
	want(t, r.Send(phone, client), throttled)
	equal(t, "calls for a throttled send", len(r.Wire.Drain()), 2)
	want(t, r.Verify(id, r.LastText().Code(), client), throttled)
	equal(t, "comparisons, attempts, texts", []any{r.Comparisons.Load(), attemptsLeft(t, r, id), texts(r)}, []any{1, 4, 1})
}

func TestWhatCountsAsOneClient(t *testing.T) {
	for _, c := range []struct{ first, second, key string }{
		{"2001:db8::1", "2001:db8::2", throttled},
		{"2001:db8::1", "2001:DB8:0:0:ffff::1%eth0", throttled},
		{"2001:db8::1", "2001:db8:0:1::1", notFound},
		{"::ffff:203.0.113.7", "203.0.113.7", throttled},
		{"::ffff:203.0.113.7", "::ffff:203.0.113.8", notFound},
		{"64:ff9b::192.0.2.1", "64:ff9b::192.0.2.2", notFound},
		{"64:ff9b::192.0.2.1", "192.0.2.1", throttled},
		{"64:ff9b:1:2::192.0.2.1", "192.0.2.1", throttled},
		{"::ffff:0:192.0.2.1", "192.0.2.1", throttled},
		{"2002:c000:201:7::1", "192.0.2.1", throttled},
		{"2001:0:4136:e378:8000:63bf:3fff:fdd2", "192.0.2.45", throttled},
		{"", "test-invoke-source-ip", throttled},
	} {
		r := rig.New(t, rig.Settings{"throttle.challenge": "1/1h"})
		want(t, r.Challenge(unknown, rig.From(c.first)), notFound)
		equal(t, c.first+" then "+c.second, r.Challenge(unknown, rig.From(c.second)).Key(), c.key)
	}
}

func TestProxyIsBelievedOnlyWithItsSecret(t *testing.T) {
	for _, c := range []struct{ name, header, offered, first, second, key string }{
		{"CloudFront", "", "s3cret", "198.51.100.1:443", "198.51.100.2:443", notFound},
		{"one viewer, two ports", "", "s3cret", "198.51.100.1:443", "198.51.100.1:444", throttled},
		{"unbracketed IPv6", "", "s3cret", "2001:db8:1::1:443", "2001:db8:2::1:443", notFound},
		{"wrong secret", "", "guess", "198.51.100.1:443", "198.51.100.2:443", throttled},
		{"no secret", "", "", "198.51.100.1:443", "198.51.100.2:443", throttled},
		{"another proxy", "X-Real-IP", "s3cret", "2001:db8:1::1", "2001:db8:2::1", notFound},
		{"one that gives a port", "X-Real-IP", "s3cret", "203.0.113.31:5000", "203.0.113.32:5000", notFound},
		{"to one client", "X-Real-IP", "s3cret", "203.0.113.31:5000", "203.0.113.31", throttled},
		{"in brackets", "X-Real-IP", "s3cret", "[2001:db8:1::1]:5000", "[2001:db8:1::2]", throttled},
		{"to two in brackets", "X-Real-IP", "s3cret", "[2001:db8:1::1]:5000", "[2001:db8:2::1]:5000", notFound},
		{"a list, which the client could start", "X-Forwarded-For", "s3cret", "198.51.100.1, 192.0.2.9", "198.51.100.2, 192.0.2.9", throttled},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := rig.New(t, rig.Settings{"throttle.challenge": "1/1h"})
			r.AddSecret("OTP_PROXY_SECRET", "s3cret")
			r.Vars["OTP_PROXY_HEADER"] = c.header
			r.Restart()
			via := func(address string) rig.Reply {
				return r.Challenge(unknown, rig.From("192.0.2.1"), rig.Header("x-origin-secret", c.offered),
					rig.Header("cloudfront-viewer-address", address), rig.Header("x-real-ip", address), rig.Header("x-forwarded-for", address))
			}
			want(t, via(c.first), notFound)
			want(t, via(c.second), c.key)
		})
	}
}

func TestPhoneLimitsSlideAndCountResends(t *testing.T) {
	r := rig.New(t, noGuard)
	id, _ := r.Open(phone)
	r.Advance(time.Minute)
	want(t, r.Resend(id), ok)
	for range 3 {
		r.Open(phone)
	}
	r.Advance(time.Minute)
	equal(t, "wait", want(t, r.Send(phone), phoneLimit).Headers["Retry-After"], 58*60)
	want(t, r.Resend(id), phoneLimit)
	want(t, r.Send("+447400123457"), ok)

	r.Advance(58 * time.Minute)
	r.Open(phone)
	want(t, r.Send(phone), phoneLimit)
	r.Advance(time.Hour)
	for range 4 {
		r.Open(phone)
	}
	equal(t, "daily wait", want(t, r.Send(phone), phoneLimit).Headers["Retry-After"], 22*3600)

	// The row is long past its TTL, and still there.
	r.Advance(72 * time.Hour)
	for range 5 {
		r.Open(phone)
	}
}

func TestFloodOnAFullLimitMakesNoStoreCall(t *testing.T) {
	r := rig.New(t, rig.Settings{"throttle.verify": "1/10m"})
	want(t, r.Verify(unknown, "123456", client), invalid)
	want(t, r.Verify(unknown, "123456", client), throttled)
	r.Wire.Drain()
	r.Advance(10 * time.Second)
	equal(t, "wait", want(t, r.Verify(unknown, "123456", client), throttled).Headers["Retry-After"], 590)
	equal(t, "calls", len(r.Wire.Drain()), 0)

	r.Store(rig.Settings{"throttle.verify": "2/10m"})
	want(t, r.Verify(unknown, "123456", client), invalid)
	want(t, r.Verify(unknown, "123456", client), throttled)
	r.Advance(10 * time.Minute)
	want(t, r.Verify(unknown, "123456", client), invalid)
}

func TestNoTextGoesToAClientThatCouldNotVerifyIt(t *testing.T) {
	r := rig.New(t)
	open := want(t, r.Send(phone, client), ok).ID()
	for range 20 {
		want(t, r.Verify(unknown, "123456", client), invalid)
	}
	r.Advance(time.Minute)
	equal(t, "wait", want(t, r.Send(phone, client), throttled).Headers["Retry-After"], 59*60)
	want(t, r.Resend(open, client), throttled)
	r.Advance(49*time.Minute + 29*time.Second)
	want(t, r.Send(phone, client), throttled)
	equal(t, "texts", texts(r), 1)

	r.Advance(time.Second)
	id := want(t, r.Send(phone, client), ok).ID()
	r.Advance(9*time.Minute + 30*time.Second)
	want(t, r.Verify(id, r.LastText().Code(), client), ok)
}

func TestRightCodesRaiseTheirClientsLimitsForAnHour(t *testing.T) {
	const testPhone = "+15550100001"
	r := rig.New(t, testNumber(testPhone, "424242"), rig.Settings{"throttle.earned_per_verification": 2, "throttle.challenge": "1/10m"})
	room := func(client rig.Option) (n int) {
		for r.Challenge(unknown, client).Key() == notFound {
			n++
		}
		return n
	}
	id, code := r.Open(phone)
	want(t, r.Verify(id, r.Wrong(), client), invalid)
	want(t, r.Verify(want(t, r.Send(testPhone), ok).ID(), "424242", client), ok)
	equal(t, "after a wrong code and a test number's", room(client), 1)

	want(t, r.NewInstance().Verify(id, code, client), ok)
	want(t, r.Verify(id, code, client), alreadyUsed)
	r.Advance(time.Second)
	equal(t, "after a right code on another instance", room(client), 2)
	equal(t, "for another client", room(rig.From("203.0.113.8")), 1)
	r.Advance(45 * time.Minute)
	equal(t, "in a later window", room(client), 3)
	r.Advance(15 * time.Minute)
	equal(t, "after the hour", room(client), 1)
}

func TestThirtyColleaguesOnOneAddressVerifyOnceTheyCanEarn(t *testing.T) {
	r := rig.New(t, rig.Settings{"throttle.earned_per_verification": 2})
	for i := range 30 {
		want(t, r.Verify(want(t, r.Send(scattered(i), client), ok).ID(), r.LastText().Code(), client), ok)
	}
}

func TestColdInstancesCountAClientByTheStoredLimit(t *testing.T) {
	r := rig.New(t, rig.Settings{"throttle.challenge": "9/1m"})
	r.Store(rig.Settings{"throttle.challenge": "2/24h"})
	want(t, r.NewInstance().Challenge(unknown, client), notFound)
	for _, raw := range must.Get(rig.Dump(r.Cloud)) {
		var item struct{ PK, TTL struct{ S, N string } }
		if json.Unmarshal(raw, &item) != nil || strings.HasPrefix(item.PK.S, "client#") {
			equal(t, "the limit is kept until", item.TTL.N, r.Now().Add(24*time.Hour).Unix())
		}
	}
	r.Advance(time.Hour)
	want(t, r.NewInstance().Challenge(unknown, client), notFound)
	want(t, r.NewInstance().Challenge(unknown, client), throttled)
}
