// Package timeout holds the time limits of one request. They stand together because each must fit
// inside another, which the test beside this file checks.
package timeout

import "time"

const (
	// Request bounds a whole request. The template gives the functions longer than this.
	Request = 9 * time.Second
	// ReplyMargin is kept back from Lambda's own deadline, so that a hang ends in our 503 and not its 502.
	ReplyMargin = 250 * time.Millisecond
	// Settle is kept back from a send's Request for its last step: to record the message, or to refund it.
	Settle = 2 * time.Second

	// Turn is how long a request's turn to send shuts out resends. It outlasts a Request, so whoever
	// finds an older turn knows that the request which took it is over.
	Turn = 15 * time.Second
	// FirstMessage is how long a repeat waits to hear whether the first message went, before it takes it that it did.
	FirstMessage = 8 * time.Second
	// StalledTurn is how long a repeat waits before it takes over a first turn that has not even stored its code.
	StalledTurn = 4 * time.Second
	// LatestTakeover is when a waiting repeat has too little time left to send.
	LatestTakeover = 5 * time.Second

	// Guard bounds one judgement by the pumping guard. When its items hang in monitor mode, enough of
	// the Request is left to send the message.
	Guard = 3500 * time.Millisecond
	// Captcha bounds the check of a captcha token.
	Captcha = 2 * time.Second
	// IssuerKeys bounds a fetch of the token issuer's keys.
	IssuerKeys = 3 * time.Second
	// Provider is the most that one SMS provider is given.
	Provider = 3 * time.Second
	// ProviderMinimum is the least time worth giving a provider. With less, a message that never left
	// would be recorded as one that may have.
	ProviderMinimum = 100 * time.Millisecond

	// Receipt bounds a request's read or write of a delivery receipt, without which it still succeeds.
	Receipt = 500 * time.Millisecond
	// RecordRightCode bounds each of the two rounds that record a right code, without which it still succeeds.
	RecordRightCode = 500 * time.Millisecond
	// CacheReload bounds the reload of a cached value while there is a last good one to fall back on.
	CacheReload = time.Second
)
