package phoneotp

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/google/uuid"
)

// Purpose says what a verification is for. Start and Consume must name the same one.
type Purpose string

// The purposes. Login is a second factor, and SignIn makes a phone the only credential. The last two need a Subject.
const (
	SignUp         Purpose = "verify-phone-fan"
	Login          Purpose = "login-2fa"
	SignIn         Purpose = "sign-in"
	ProfilePhone   Purpose = "verify-phone-profile"
	TwoFactorSetup Purpose = "2fa-setup"
)

// Channel is the way in which a code reaches the phone. The operator chooses which are offered.
type Channel string

// The channels. Auto asks for the country's first that is not Call, and is never in a reply.
const (
	SMS      Channel = "sms"
	WhatsApp Channel = "whatsapp"
	Call     Channel = "call"
	Auto     Channel = "auto"
)

// StartRequest asks for a code to be sent. Only Phone and Purpose are always needed.
type StartRequest struct {
	// Phone is in E.164 or, with Region, as a person there would type it.
	Phone   string  `json:"phone"`
	Purpose Purpose `json:"purpose"`
	Region  string  `json:"region,omitempty"`
	// Channel is SMS if it is left out.
	Channel Channel `json:"channel,omitempty"`
	// Subject is your id for the user. Consume must then give the same.
	Subject string `json:"subject,omitempty"`
	// ClientIP is the user's address, for the limit per client and the pumping guard.
	ClientIP     string `json:"clientIp,omitempty"`
	Locale       string `json:"locale,omitempty"`
	CaptchaToken string `json:"captchaToken,omitempty"`
	// IdempotencyKey is a random UUID. Set it only if you repeat Start yourself.
	IdempotencyKey string `json:"idempotencyKey,omitempty"`
}

// Started is a challenge whose text a provider took, or may have.
type Started struct {
	// ChallengeID is all that the browser needs.
	ChallengeID       string    `json:"challengeId"`
	PhoneMask         string    `json:"phoneMask"`
	ExpiresAt         time.Time `json:"expiresAt"`
	AttemptsRemaining int       `json:"attemptsRemaining"`
	// Channel is the one that was used, and Channels are all that a resend may use.
	Channel  Channel   `json:"channel"`
	Channels []Channel `json:"channels"`
	// ResendAvailableAt is zero if no resend can succeed.
	ResendAvailableAt time.Time `json:"resendAvailableAt"`
}

// ConsumeRequest says what you believe that a challenge proves.
type ConsumeRequest struct {
	ChallengeID string  `json:"challengeId"`
	Purpose     Purpose `json:"purpose"`
	// Phone is needed for Login and SignIn, and must be that of the account which you will open. Left empty
	// it checks nothing, so take the phone from Consumed.
	Phone   string `json:"phone,omitempty"`
	Subject string `json:"subject,omitempty"`
	// IdempotencyKey is the id of your own sign-up or login attempt. Set it only if you repeat Consume
	// yourself, and never derive it from the challenge id: a replayed challenge would succeed again.
	IdempotencyKey string `json:"idempotencyKey,omitempty"`
}

// Consumed is a challenge that was redeemed.
type Consumed struct {
	ChallengeID string    `json:"challengeId"`
	Phone       string    `json:"phone"`
	Purpose     Purpose   `json:"purpose"`
	Subject     string    `json:"subject"`
	VerifiedAt  time.Time `json:"verifiedAt"`
	ConsumedAt  time.Time `json:"consumedAt"`
	// Channel carried the code that was typed.
	Channel Channel `json:"channel"`
	// TestNumber marks a configured test number, which was not texted.
	TestNumber bool `json:"testNumber"`
	// Repeat means that your IdempotencyKey had already redeemed the challenge, so what you do next may
	// have been done. It may also not have been: the earlier request can be one that crashed, or this
	// call's own first try, whose reply was lost. Without an IdempotencyKey it is always false.
	Repeat bool `json:"repeat"`
}

var errIncomplete = errors.New("phoneotp: the reply is a success, but not for this request")

// Start texts a code. It needs the policy in the stack's StartPolicyArn output. Its retries send no second text.
func (c *Client) Start(ctx context.Context, req StartRequest) (Started, error) {
	req.IdempotencyKey = cmp.Or(req.IdempotencyKey, uuid.NewString())
	var started Started
	if err := c.call(ctx, "start-challenge", req, &started); err != nil || started.ChallengeID == "" {
		return Started{}, cmp.Or(err, errIncomplete)
	}
	return started, nil
}

// Consume redeems a verified challenge, once. It needs the policy in the stack's BackendPolicyArn output.
// Trust the verification only if the error is nil.
func (c *Client) Consume(ctx context.Context, req ConsumeRequest) (Consumed, error) {
	callersKey := req.IdempotencyKey != ""
	req.IdempotencyKey = cmp.Or(req.IdempotencyKey, uuid.NewString())
	var consumed Consumed
	err := c.call(ctx, "consume-challenge", req, &consumed)
	if err != nil || consumed.Phone == "" || !strings.EqualFold(consumed.ChallengeID, req.ChallengeID) {
		return Consumed{}, cmp.Or(err, errIncomplete)
	}
	// Only this call knows a key that it made, so the request that was repeated is its own.
	consumed.Repeat = consumed.Repeat && callersKey
	return consumed, nil
}
