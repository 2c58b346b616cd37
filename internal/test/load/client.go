package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strconv"
	"sync"

	"github.com/aws/aws-lambda-go/events"
	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/api"
)

// A visit is one user's whole verification.
type visit struct {
	*books
	functions     map[string]api.Handler
	phone, ip, id string
	// key is the send's idempotency key in JSON, or null.
	key string

	mu sync.Mutex
	// replies counts each "function key". judged counts the wrong guesses judged against this code.
	replies            map[string]int
	judged, mostJudged int
	// repeats counts the further copies of the send, and challenges the different ids that they all got.
	repeats, challenges int
}

// call makes a request, and repeats it after a 503 as a user would.
func (v *visit) call(function, code string) (challengeID string) {
	var event events.APIGatewayProxyRequest
	event.Body = fmt.Sprintf(`{"phone":%q,"purpose":"login-2fa","challengeId":%q,"code":%q}`, v.phone, v.id, code)
	if function == "send" {
		event.Body = fmt.Sprintf(`{"phone":%q,"purpose":"login-2fa","idempotencyKey":%s}`, v.phone, v.key)
	}
	event.RequestContext.Identity = events.APIGatewayRequestIdentity{SourceIP: v.ip, UserArn: "backend"}
	for range 3 {
		response, _ := v.functions[function](context.Background(), event)
		var reply struct {
			Data  struct{ ChallengeID string }
			Error struct{ Code string }
		}
		reply.Error.Code = "ok"
		if json.Unmarshal([]byte(response.Body), &reply) != nil {
			reply.Error.Code = "malformed"
		}
		v.replied(response.Headers["X-Correlation-Id"], response.StatusCode, function+" "+reply.Error.Code)
		v.mu.Lock()
		v.replies[function+" "+reply.Error.Code]++
		if reply.Error.Code == "auth.otp.verify.invalid" {
			v.judged++
			v.mostJudged = max(v.mostJudged, v.judged)
		}
		v.mu.Unlock()
		if response.StatusCode != http.StatusServiceUnavailable {
			return reply.Data.ChallengeID
		}
	}
	return ""
}

// atOnce makes one request n times, and lists the different challenge ids in the replies.
func (v *visit) atOnce(n int, function, code string) []string {
	ids := make([]string, n)
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { ids[i] = v.call(function, code) })
	}
	wg.Wait()
	return slices.Compact(ids)
}

// run plays the nth user. Half give an idempotency key, and half of those send three times at once.
// A quarter mistype; one in ten resends; one in thirty first races eight
// wrong guesses at the cap; and one in five sends the right code, and the consume, three times at once.
func (v *visit) run(n int) {
	r := rand.New(rand.NewPCG(uint64(n), 0)) //nolint:gosec // Runs should be alike.
	wrong := func() string {
		if v.codeFor(v.phone) == "000000" {
			return "111111"
		}
		return "000000"
	}
	v.key = "null"
	if r.IntN(2) == 0 {
		v.key, v.repeats = strconv.Quote(uuid.NewString()), 2*r.IntN(2)
	}
	ids := v.atOnce(1+v.repeats, "send", "")
	v.id, v.challenges = ids[0], len(ids)
	exhausts := r.IntN(30) == 0
	if exhausts {
		v.atOnce(8, "verify", wrong())
	}
	if exhausts || r.IntN(10) == 0 {
		v.call("resend", "")
		v.judged = 0
	}
	if r.IntN(4) == 0 {
		v.call("verify", wrong())
	}
	copies := 1
	if r.IntN(5) == 0 {
		copies = 3
	}
	v.atOnce(copies, "verify", v.codeFor(v.phone))
	v.atOnce(copies, "consume", "")
}
