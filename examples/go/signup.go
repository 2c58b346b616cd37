package main

import (
	"context"
	"database/sql"
	"errors"
	"net/http"
	"net/mail"
	"slices"

	"github.com/google/uuid"
	"golang.org/x/crypto/bcrypt"

	phoneotp "github.com/phone-otp/phone-otp/sdk/go"
)

func (a *app) signUp(w http.ResponseWriter, r *http.Request, s session) error {
	ctx := r.Context()
	email, password, challengeID := r.PostFormValue("email"), r.PostFormValue("password"), r.PostFormValue("challengeId")

	// 1. Check the other fields first. After the consume, a typo would cost the user another text.
	if problem, err := a.checkFields(ctx, email, password, challengeID); err != nil {
		return err
	} else if problem != "" {
		return a.show(w, "signup", view{Email: email, Problem: problem})
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.DefaultCost)
	if err != nil {
		return err
	}

	// 2. Consume. The session's key lets this browser, and no other, post the same challenge again.
	consumed, err := a.otp.Consume(ctx, phoneotp.ConsumeRequest{
		ChallengeID: challengeID, Purpose: phoneotp.SignUp, IdempotencyKey: s.attemptID,
	})
	if mustVerifyAgain(err) {
		return a.show(w, "signup", view{Email: email, Problem: "Please verify your phone number again."})
	} else if err != nil {
		return err
	}

	// 3. Create the account, with the reply's phone. challenge_id is UNIQUE, so a repeat adds no second one.
	_, err = a.db.ExecContext(ctx, `
		INSERT INTO users (id, email, password_hash, phone, challenge_id) VALUES (?, ?, ?, ?, ?)
		ON CONFLICT DO NOTHING`, uuid.NewString(), email, hash, consumed.Phone, consumed.ChallengeID)
	if err != nil {
		return err
	}

	// 4. Sign in to the account that this challenge made, now or at an earlier submit.
	var userID string
	err = a.db.QueryRowContext(ctx, `SELECT id FROM users WHERE challenge_id = ?`, consumed.ChallengeID).Scan(&userID)
	if errors.Is(err, sql.ErrNoRows) {
		return a.show(w, "signup", view{Email: email, Problem: "That phone number or email already has an account."})
	} else if err != nil {
		return err
	}
	return a.advance(w, r, s, session{stage: signedIn, userID: userID})
}

// mustVerifyAgain is true for a challenge that is of no use, and false for an outage or refused credentials.
func mustVerifyAgain(err error) bool {
	refusal, ok := errors.AsType[*phoneotp.Error](err)
	return ok && slices.Contains([]int{http.StatusBadRequest, http.StatusNotFound, http.StatusConflict}, refusal.Status)
}

// checkFields gives what the user must correct, or "".
func (a *app) checkFields(ctx context.Context, email, password, challengeID string) (problem string, err error) {
	address, _ := mail.ParseAddress(email)
	switch {
	case address == nil || address.Address != email:
		return "Enter an email address.", nil
	case len(password) < 8:
		return "Choose a password of at least 8 characters.", nil
	case len(password) > 72: // bcrypt takes no more bytes.
		return "Choose a shorter password.", nil
	case challengeID == "":
		return "Verify your phone number first.", nil
	}
	// An account that this challenge made is the user's own, from the first half of a double click.
	var taken bool
	err = a.db.QueryRowContext(ctx, `SELECT EXISTS (SELECT 1 FROM users WHERE email = ? AND challenge_id != ?)`, email, challengeID).Scan(&taken)
	if taken {
		return "That email already has an account.", nil
	}
	return "", err
}
