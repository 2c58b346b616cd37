package local

import (
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/phone"
)

// mountDev adds the routes by which a developer or a test suite watches and steers the server.
func (s *Server) mountDev() {
	for _, name := range []string{"consume", "start"} {
		s.Handle("POST /dev/"+name, s.invoke(name, func(*http.Request, []byte) error { return nil }))
	}
	s.HandleFunc("POST /dev/aws/", s.aws)
	s.HandleFunc("GET /dev/health", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, object{"success": true}, nil) })
	s.HandleFunc("GET /dev/inbox", s.inbox)
	s.HandleFunc("GET /dev/fate", s.fate)
	s.HandleFunc("POST /dev/fate", s.fate)
	s.HandleFunc("POST /dev/clock", s.moveClock)
	s.HandleFunc("GET /dev/token", s.token)
	s.HandleFunc("POST /dev/reset", s.reset)
}

// aws drops what the functions have cached after anyone else writes the table, so a new setting applies at once.
func (s *Server) aws(w http.ResponseWriter, r *http.Request) {
	s.Cloud.ServeHTTP(w, r)
	if call := r.Header.Get("X-Amz-Target"); strings.HasSuffix(call, ".UpdateItem") || strings.HasSuffix(call, ".DeleteItem") {
		_ = s.start() // It has succeeded before, with the same environment.
	}
}

func (s *Server) inbox(w http.ResponseWriter, r *http.Request) {
	type entry struct {
		Text
		Code string `json:"code"`
	}
	// A plus that was not escaped arrives as a space.
	wanted := phone.Identity("+" + strings.TrimPrefix(phone.CleanPhone(r.URL.Query().Get("phone")), "+"))
	entries := []entry{}
	for _, text := range s.Cloud.Inbox.Texts() {
		if !r.URL.Query().Has("phone") || phone.Identity(text.Phone) == wanted {
			entries = append(entries, entry{text, text.Code()})
		}
	}
	writeJSON(w, entries, nil)
}

func (s *Server) moveClock(w http.ResponseWriter, r *http.Request) {
	const year = 365 * 24 * 60 * 60
	var body struct{ AdvanceSeconds float64 }
	_ = json.NewDecoder(io.LimitReader(r.Body, api.MaxBody)).Decode(&body) // A bad body names no time.
	if body.AdvanceSeconds <= 0 || body.AdvanceSeconds > year {
		http.Error(w, `the body must be {"advanceSeconds":N}, with N above 0 and at most a year`, http.StatusBadRequest)
		return
	}
	s.ahead.Add(int64(body.AdvanceSeconds * float64(time.Second)))
	writeJSON(w, object{"now": api.Timestamp(s.now())}, nil)
}

// fate shows what the inbox does with texts, after a POST has changed that.
func (s *Server) fate(w http.ResponseWriter, r *http.Request) {
	if r.Method == http.MethodPost {
		var body struct{ Fate Fate }
		_ = json.NewDecoder(io.LimitReader(r.Body, api.MaxBody)).Decode(&body) // A bad body names no fate.
		if err := s.Cloud.Inbox.SetFate(body.Fate); err != nil {
			http.Error(w, `the body must be {"fate":"..."}, and `+err.Error(), http.StatusBadRequest)
			return
		}
	}
	writeJSON(w, map[string]Fate{"fate": s.Cloud.Inbox.Fate()}, nil)
}

func (s *Server) reset(w http.ResponseWriter, _ *http.Request) {
	s.ahead.Store(0)
	s.userPool.Reset()
	writeJSON(w, map[string]bool{"success": true}, cmp.Or(s.Cloud.Reset(), s.start()))
}

func (s *Server) token(w http.ResponseWriter, r *http.Request) {
	signed, err := Token(cmp.Or(r.URL.Query().Get("sub"), "local-user"), s.now())
	writeJSON(w, map[string]string{"token": signed}, err)
}

func writeJSON(w http.ResponseWriter, value any, err error) {
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	_ = json.NewEncoder(w).Encode(value) // Fails only if the client has gone.
}
