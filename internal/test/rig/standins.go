package rig

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/local"
)

//nolint:gosec // Only these stand-ins accept them.
const (
	twilioAccount     = "ACtest"
	twilioCredentials = `{"accountSid":"` + twilioAccount + `","authToken":"twilio-token"}`
	turnstileSecret   = "turnstile-secret"
)

func answer(w http.ResponseWriter, status int, body Body) {
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // It is written to memory.
}

// secretsManager answers GetSecretValue for the stages AWSCURRENT and AWSPREVIOUS.
type secretsManager struct {
	mu sync.Mutex
	// versions holds each secret's values, newest first.
	versions map[string][]string
}

func (s *secretsManager) put(arn, value string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.versions[arn] = append([]string{value}, s.versions[arn]...)
}

func (s *secretsManager) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var in struct{ SecretID, VersionStage string }
	_ = json.NewDecoder(r.Body).Decode(&in) // A bad request finds no secret.
	age, known := map[string]int{"AWSCURRENT": 0, "AWSPREVIOUS": 1}[in.VersionStage]
	if !known || age >= len(s.versions[in.SecretID]) {
		answer(w, http.StatusBadRequest, Body{"__type": "ResourceNotFoundException", "message": "no such secret version"})
		return
	}
	answer(w, http.StatusOK, Body{"SecretString": s.versions[in.SecretID][age]})
}

// twilio checks a request as Twilio's documentation describes, and hands it to the inbox.
type twilio struct{ inbox *local.Inbox }

func (t twilio) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 1<<20)
	refuse := func(status, code int) { answer(w, status, Body{"code": code, "message": "refused", "status": status}) }
	const account = "/2010-04-01/Accounts/" + twilioAccount
	user, password, _ := r.BasicAuth()
	switch {
	case r.URL.Path != account+"/Messages.json" && r.URL.Path != account+"/Calls.json":
		refuse(http.StatusNotFound, 20404)
	case user+":"+password != twilioAccount+":twilio-token" && user+":"+password != "SKtest:key-secret":
		refuse(http.StatusUnauthorized, 20003)
	case r.FormValue("From")+r.FormValue("MessagingServiceSid") == "":
		refuse(http.StatusBadRequest, 21606)
	default:
		t.inbox.ServeTwilio(w, r)
	}
}

// CaptchaToken is a fresh solution, as if made on this host for this action.
func CaptchaToken(hostname, action string) string {
	return fmt.Sprintf("%s|%s|%s", hostname, action, uuid.New())
}

// turnstile answers siteverify for the tokens of CaptchaToken, once each.
type turnstile struct{ used sync.Map }

func (t *turnstile) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 1<<20)
	refuse := func(status int, code string) {
		answer(w, status, Body{"success": false, "error-codes": []string{code}})
	}
	if r.FormValue("secret") != turnstileSecret {
		refuse(http.StatusBadRequest, "invalid-input-secret")
		return
	}
	parts := strings.Split(r.FormValue("response"), "|")
	_, spent := t.used.LoadOrStore(r.FormValue("response"), true)
	switch {
	case len(parts) != 3:
		refuse(http.StatusOK, "invalid-input-response")
	case spent:
		refuse(http.StatusOK, "timeout-or-duplicate")
	default:
		answer(w, http.StatusOK, Body{"success": true, "hostname": parts[0], "action": parts[1], "error-codes": []string{}})
	}
}
