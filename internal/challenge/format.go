package challenge

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/phone-otp/phone-otp/internal/delivery"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// stored is a Challenge in format 1, which earlier releases read and write too. The names are short because
// a write is billed by the kilobyte.
type stored struct {
	Purpose  Purpose      `json:"purpose"`
	Phone    phone.Number `json:"phone"`
	Subject  string       `json:"sub,omitempty"`
	Language string       `json:"lang"`
	Test     bool         `json:"test,omitempty"`
	Backend  bool         `json:"backend,omitempty"`
	// FirstTurn is the Turn of the first message, whose code is then in Code.
	FirstTurn *Stamp `json:"starting,omitempty"`
	// Code is the last of Codes. The one before it is in Previous, but in Twilio's API all are in Earlier.
	Code        Code   `json:"code"`
	Previous    *Code  `json:"prev,omitempty"`
	Unconfirmed bool   `json:"stands,omitempty"`
	Earlier     []Code `json:"earlier,omitempty"`

	Guesses    []string `json:"guesses,omitempty"`
	Resends    int      `json:"resends,omitempty"`
	ResendTurn *Turn    `json:"resend,omitempty"`
	// Deliveries holds, for a test number, one entry with its TestCode.
	Deliveries []Delivery `json:"texts,omitempty"`
	// Charge is Code's, and stands in for any code that has none.
	Charge string `json:"paid,omitempty"`

	Used     *Stamp `json:"used,omitempty"`
	Consumed *Stamp `json:"consumed,omitempty"`
	// ProvedBy is left out where all codes have that channel.
	ProvedBy   delivery.Channel `json:"proof,omitempty"`
	ConsumedIn string           `json:"in,omitempty"`
	Canceled   *Stamp           `json:"canceled,omitempty"`
}

const testProvider = "test_number"

// MarshalJSON writes format 1.
func (c Challenge) MarshalJSON() ([]byte, error) {
	s := stored{
		Purpose: c.Purpose, Phone: c.Phone, Subject: c.Subject, Language: c.Language, Test: c.Test, Backend: c.Backend,
		Unconfirmed: c.Unconfirmed, Guesses: c.Guesses, Resends: c.Resends, Deliveries: c.Deliveries,
		Used: c.Used, ProvedBy: c.ProvedBy, Consumed: c.Consumed, ConsumedIn: c.ConsumedIn, Canceled: c.Canceled,
	}
	if last := len(c.Codes) - 1; last >= 0 {
		s.Code, s.ResendTurn = c.Codes[last], c.Turn
		if c.Purpose == TwilioVerify {
			s.Earlier = c.Codes[:last]
		} else if last > 0 {
			s.Previous = &c.Codes[0]
		}
	} else if c.Turn != nil {
		s.Code, s.FirstTurn = c.Current(), &c.Turn.Began
	}
	if !slices.ContainsFunc(c.AllCodes(), func(code Code) bool { return code.Channel != c.ProvedBy }) {
		s.ProvedBy = ""
	}
	s.Charge, s.Code.Charge = s.Code.Charge, ""
	if c.TestCode != "" {
		s.Deliveries = []Delivery{{Provider: testProvider, Result: "not_texted", MessageID: c.TestCode}}
	}
	return json.Marshal(s)
}

// UnmarshalJSON reads format 1.
func (c *Challenge) UnmarshalJSON(doc []byte) error {
	var s stored
	if err := json.Unmarshal(doc, &s); err != nil {
		return err
	}
	*c = Challenge{
		Purpose: s.Purpose, Phone: s.Phone, Subject: s.Subject, Language: s.Language, Test: s.Test, Backend: s.Backend,
		Turn: s.ResendTurn, Unconfirmed: s.Unconfirmed, Guesses: s.Guesses, Resends: s.Resends, Deliveries: s.Deliveries,
		Used: s.Used, ProvedBy: s.ProvedBy, Consumed: s.Consumed, ConsumedIn: s.ConsumedIn, Canceled: s.Canceled,
	}
	if len(s.Deliveries) > 0 && s.Deliveries[0].Provider == testProvider {
		c.TestCode, c.Deliveries = s.Deliveries[0].MessageID, nil
	}
	if c.Codes = s.Earlier; s.Previous != nil {
		c.Codes = append(c.Codes, *s.Previous)
	}
	if s.Code.Hash != "" {
		c.Codes = append(c.Codes, s.Code)
	}
	c.fillIn(s.Charge)
	// An earlier release leaves an abandoned first turn in place through later resends.
	if s.FirstTurn != nil && s.ResendTurn == nil && s.Resends == 0 {
		if c.Turn = (&Turn{Began: *s.FirstTurn}); len(c.Codes) > 0 {
			c.Turn.Code, c.Codes = &c.Codes[0], nil
		}
	}
	return nil
}

// fillIn supplies what the format leaves out, or an earlier release did not know.
func (c *Challenge) fillIn(charge string) {
	fill := func(code *Code) {
		code.Channel, code.Charge = cmp.Or(code.Channel, delivery.SMS), cmp.Or(code.Charge, charge)
	}
	for i := range c.Codes {
		fill(&c.Codes[i])
	}
	if code := c.codeInTurn(); code != nil {
		fill(code)
	}
	for i, d := range c.Deliveries {
		c.Deliveries[i].Channel = cmp.Or(d.Channel, delivery.SMS)
	}
	if c.Used != nil && c.ProvedBy == "" {
		// Any of the codes may have been typed, so it counts as SMS only if all were.
		c.ProvedBy = delivery.SMS
		for _, code := range c.AllCodes() {
			if code.Channel != delivery.SMS {
				c.ProvedBy = code.Channel
			}
		}
	}
}
