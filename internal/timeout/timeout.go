// Package timeout holds the time limits of one request. They stand together because each must fit
// inside another, which the test beside this file checks.
package timeout

import "time"

const (
	// Request bounds a whole request. The template gives the functions longer than this.
	Request = 9 * time.Second
	// ReplyMargin is kept back from Lambda's own deadline, so that a hang ends in our 503 and not its 502.
	ReplyMargin = 250 * time.Millisecond
	// Lease is how long a request that is texting for a challenge shuts out others. It outlasts a
	// Request, so whoever finds an older lease knows that the request which took it is over.
	Lease = 15 * time.Second
	// FirstText is how long after its start a keyed send must have its last provider's answer. A repeat
	// waits that long for the result.
	FirstText = 8 * time.Second
	// StalledStart is how long a repeat waits before it takes the place of a keyed send that has not
	// even stored its code.
	StalledStart = 4 * time.Second
	// LatestStart is when a waiting repeat has too little time left to text, and gives up.
	LatestStart = 5 * time.Second

	// Guard bounds one judgement by the pumping guard. When its items hang, enough of the Request is
	// left to refund the phone or, in monitor mode, to send the text.
	Guard = 4 * time.Second
	// Captcha bounds the check of a captcha token.
	Captcha = 2 * time.Second
	// IssuerKeys bounds a fetch of the token issuer's keys.
	IssuerKeys = 3 * time.Second
	// Provider is the most that one SMS provider is given.
	Provider = 3 * time.Second
	// ProviderMinimum is the least time worth giving a provider. With less, a text that never left
	// would be recorded as one that may have.
	ProviderMinimum = 100 * time.Millisecond

	// RecordDelivery bounds the write of a provider's answer, which the reply does not depend on.
	RecordDelivery = time.Second
	// Receipt bounds a request's read or write of a delivery receipt, without which it still succeeds.
	Receipt = 500 * time.Millisecond
	// RecordRightCode bounds each of the two rounds that record a right code, without which it still succeeds.
	RecordRightCode = 500 * time.Millisecond
	// CacheReload bounds the reload of a cached value while there is a last good one to fall back on.
	CacheReload = time.Second
)
