package main

import (
	"context"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/api"
)

// A visit is one user's whole verification.
type visit struct {
	*books
	*rand.Rand
	functions     map[string]api.Handler
	phone, ip, id string

	mu sync.Mutex
	// replies counts each "operation key". judged counts the wrong guesses judged against this set of attempts.
	replies            map[string]int
	judged, mostJudged int
	// promised has the channel that was asked for, for each message that the replies say was sent.
	promised []string
	// channel is the one that the user last asked for. misnamed means that a reply gave another.
	channel  string
	misnamed bool
	// split means that copies of one request got different ids.
	split bool
	// toConsume is false in Twilio's API, which has no such step.
	toConsume bool
}

// An answer is what a user reads in a reply.
type answer struct {
	// key is "ok", or else says what went wrong.
	key, id, channel string
	wrongGuess       bool
	// texts is how many a verification of Twilio's API has had.
	texts int
}

// run plays the nth user. One in five comes through Twilio's API, and one in five through start-challenge.
func (v *visit) run(n int) {
	v.Rand = rand.New(rand.NewPCG(uint64(n), 0)) //nolint:gosec // Runs should be alike.
	switch n % 5 {
	case 0:
		v.useTwilio()
	case 1:
		v.useOwnRoutes("start")
	default:
		v.useOwnRoutes("send")
	}
}

// request invokes a function, and does so again after a 503 as a user would.
func (v *visit) request(function, operation string, event events.APIGatewayProxyRequest, read func(body []byte) answer) (a answer) {
	for range 3 {
		response, _ := v.functions[function](context.Background(), event)
		a = read([]byte(response.Body))
		e := entry{response.StatusCode, a.key == "ok"}
		if function == "twilio" {
			e.status = 0
		}
		v.replied(response.Headers["X-Correlation-Id"], e, operation+" "+a.key)
		v.mu.Lock()
		v.replies[operation+" "+a.key]++
		// Verify's success names no channel. The user always types the newest code.
		v.misnamed = v.misnamed || a.key == "ok" && operation != "verify" && a.channel != v.channel
		if a.wrongGuess {
			v.judged++
			v.mostJudged = max(v.mostJudged, v.judged)
		}
		v.mu.Unlock()
		if response.StatusCode != http.StatusServiceUnavailable {
			break
		}
	}
	return a
}

func atOnce(n int, request func() answer) []answer {
	answers := make([]answer, n)
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { answers[i] = request() })
	}
	wg.Wait()
	return answers
}

// takeID keeps the id that copies of one request must all have got.
func (v *visit) takeID(answers []answer) {
	v.id = answers[0].id
	v.split = v.split || slices.ContainsFunc(answers, func(a answer) bool { return a.id != v.id })
}

// promise notes that the replies tell of n more messages.
func (v *visit) promise(n int) {
	v.promised = append(v.promised, slices.Repeat([]string{v.channel}, n)...)
}

// chooseChannel is SMS for half of the users.
func (v *visit) chooseChannel() string {
	v.channel = []string{"sms", "sms", "whatsapp", "call"}[v.IntN(4)]
	return v.channel
}

func (v *visit) oneIn(n int) bool { return v.IntN(n) == 0 }

// copies is three for one user in n, who makes a request three times at once.
func (v *visit) copies(n int) int {
	if v.oneIn(n) {
		return 3
	}
	return 1
}
