package main

import (
	"database/sql"
	"errors"
	"fmt"
	"math"
	"net"
	"net/http"

	"golang.org/x/crypto/bcrypt"

	phoneotp "github.com/phone-otp/phone-otp/sdk/go"
)

func (a *app) checkPassword(w http.ResponseWriter, r *http.Request, s session) error {
	email := r.PostFormValue("email")
	u, err := a.findUserByEmail(r.Context(), email)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return err
	}
	if err != nil || bcrypt.CompareHashAndPassword(u.passwordHash, []byte(r.PostFormValue("password"))) != nil {
		return a.show(w, "signin", view{Email: email, Problem: "Wrong email or password."})
	}
	err = a.textCode(w, r, s, u)
	if problem := whyNoText(err); problem != "" {
		return a.show(w, "signin", view{Email: email, Problem: problem})
	}
	return err
}

// restartCode answers the element's otp-restart event.
func (a *app) restartCode(w http.ResponseWriter, r *http.Request, s session) error {
	u, err := a.findUser(r.Context(), s.userID)
	if err != nil {
		return err
	}
	err = a.textCode(w, r, s, u)
	if problem := whyNoText(err); problem != "" {
		return a.show(w, "code", view{ChallengeID: s.challengeID, Problem: problem})
	}
	return err
}

// textCode runs only on a POST. The page that asks for the code takes the challenge from the session.
func (a *app) textCode(w http.ResponseWriter, r *http.Request, s session, u user) error {
	clientIP, _, _ := net.SplitHostPort(r.RemoteAddr) // Behind a proxy, take the address that it reports.
	started, err := a.otp.Start(r.Context(), phoneotp.StartRequest{
		Phone: u.phone, Purpose: phoneotp.Login, Subject: u.id, ClientIP: clientIP, IdempotencyKey: s.attemptID,
	})
	if err != nil {
		return err
	}
	return a.advance(w, r, s, session{stage: awaitingCode, userID: u.id, challengeID: started.ChallengeID})
}

// checkCode reads nothing from the form: the challenge is the session's, and the phone the account's.
func (a *app) checkCode(w http.ResponseWriter, r *http.Request, s session) error {
	u, err := a.findUser(r.Context(), s.userID)
	if err != nil {
		return err
	}
	_, err = a.otp.Consume(r.Context(), phoneotp.ConsumeRequest{
		ChallengeID: s.challengeID, Purpose: phoneotp.Login, Phone: u.phone, Subject: u.id, IdempotencyKey: s.attemptID,
	})
	if mustVerifyAgain(err) {
		return a.show(w, "code", view{ChallengeID: s.challengeID, Problem: "We could not confirm your code."})
	} else if err != nil {
		return err
	}
	return a.advance(w, r, s, session{stage: signedIn, userID: u.id})
}

// whyNoText words a refusal of Start for the user. It gives "" for success, and for an error that is yours to fix.
func whyNoText(err error) string {
	refusal, ok := errors.AsType[*phoneotp.Error](err)
	if !ok {
		return ""
	}
	switch refusal.Code {
	case phoneotp.CodeThrottled, phoneotp.CodePhoneLimit, phoneotp.CodeBlocked:
		return fmt.Sprintf("We cannot text you a code right now. Try again in %.0f min.", max(1, math.Ceil(refusal.RetryAfter.Minutes())))
	case phoneotp.CodeSendFailed:
		return "We could not send the text. Try again."
	case phoneotp.CodeDestinationNotAllowed:
		if refusal.OptedOut {
			return "Your phone has opted out of our texts. Reply START to the last one, and try again."
		}
		return "We cannot text your phone number."
	}
	return ""
}
