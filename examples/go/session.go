package main

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"net/http"
	"time"

	"github.com/google/uuid"
)

// stage is how far a browser has got with signing in.
type stage string

const (
	signedOut    stage = "signed-out"
	awaitingCode stage = "awaiting-code"
	signedIn     stage = "signed-in"
)

func (s stage) page() string {
	return map[stage]string{signedOut: "/signin", awaitingCode: "/code", signedIn: "/"}[s]
}

func (s stage) lifetime() time.Duration {
	if s == awaitingCode {
		return 30 * time.Minute
	}
	return 24 * time.Hour
}

// session never changes: each step of signing in replaces it with another.
type session struct {
	// token is the cookie's value, and all that the browser holds.
	token string
	stage stage
	// attemptID is the idempotency key of this session's calls to phone-otp. It is random, and stored
	// before any form is served, so a form that is posted twice has the same one both times.
	attemptID string
	userID    string
	// challengeID is the second factor that is awaited.
	challengeID string
}

// loadSession gives the browser's session, or a new one that is signed out.
func (a *app) loadSession(w http.ResponseWriter, r *http.Request) (session, error) {
	var s session
	if cookie, err := r.Cookie("session"); err == nil {
		s.token = cookie.Value
	}
	var replaces string
	err := a.db.QueryRowContext(r.Context(), `
		SELECT stage, attempt_id, user_id, challenge_id, replaces FROM sessions
		WHERE token = ? AND expires_at > unixepoch()`, s.token).Scan(&s.stage, &s.attemptID, &s.userID, &s.challengeID, &replaces)
	if errors.Is(err, sql.ErrNoRows) {
		return a.saveSession(w, r, session{stage: signedOut}, "")
	} else if err != nil {
		return session{}, err
	}
	// The old session ends only now that the browser has the new one. A double click drops the first
	// reply and its cookie, so the second submit still needs the old.
	_, err = a.db.ExecContext(r.Context(), `DELETE FROM sessions WHERE token = ? OR expires_at <= unixepoch()`, replaces)
	return s, err
}

func (a *app) saveSession(w http.ResponseWriter, r *http.Request, s session, replaces string) (session, error) {
	s.token, s.attemptID = rand.Text(), uuid.NewString()
	_, err := a.db.ExecContext(r.Context(), `
		INSERT INTO sessions (token, replaces, expires_at, stage, attempt_id, user_id, challenge_id) VALUES (?, ?, ?, ?, ?, ?, ?)`,
		s.token, replaces, time.Now().Add(s.stage.lifetime()).Unix(), s.stage, s.attemptID, s.userID, s.challengeID)
	if err != nil {
		return session{}, err
	}
	//nolint:gosec // Add Secure once you serve HTTPS.
	http.SetCookie(w, &http.Cookie{Name: "session", Value: s.token, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode})
	return s, nil
}

// advance replaces the session, and redirects to the page of the next one's stage.
func (a *app) advance(w http.ResponseWriter, r *http.Request, current, next session) error {
	if _, err := a.saveSession(w, r, next, current.token); err != nil {
		return err
	}
	http.Redirect(w, r, next.stage.page(), http.StatusSeeOther)
	return nil
}

func (a *app) signOut(w http.ResponseWriter, r *http.Request, s session) error {
	if _, err := a.db.ExecContext(r.Context(), `DELETE FROM sessions WHERE token = ?`, s.token); err != nil {
		return err
	}
	return a.advance(w, r, s, session{stage: signedOut})
}
