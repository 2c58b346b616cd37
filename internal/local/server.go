package local

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/app/receipt"
	"github.com/phone-otp/phone-otp/internal/local/web"
	"github.com/phone-otp/phone-otp/internal/version"
)

// Options configure a Server.
type Options struct {
	// Settings and Origins are OTP_SETTINGS and OTP_CORS_ORIGINS. Origins defaults to all.
	Settings string
	Origins  string
	// Region is the one for which backends must sign. It defaults to the constant Region.
	Region string
	// Intercept, if set, wraps the transport of the functions' calls to AWS. Tests break those with it.
	Intercept func(http.RoundTripper) http.RoundTripper
	// Log takes the audit lines.
	Log io.Writer
}

// Server is the API as API Gateway would serve it, plus the demo and the /dev routes that only a local run has.
type Server struct {
	*http.ServeMux
	Cloud *Cloud

	region    string
	env       app.Env
	functions atomic.Pointer[map[string]api.Handler]
}

// NewServer starts with no state.
func NewServer(o Options) (*Server, error) {
	cloud, err := NewCloud(time.Now)
	if err != nil {
		return nil, err
	}
	// Nothing else of the process's environment gets in, so a local run cannot reach a real provider.
	vars := map[string]string{
		"OTP_TABLE": Table, "OTP_CODE_KEY": CodeKey, "OTP_JWT_SECRET": JWTSecret,
		"OTP_WEBHOOK_SECRET": WebhookSecret, "OTP_TWILIO_VERIFY_SECRET": TwilioVerifySecret, "OTP_RECEIPTS": "true",
		"OTP_SETTINGS": cmp.Or(o.Settings, "{}"), "OTP_CORS_ORIGINS": cmp.Or(o.Origins, "*"),
	}
	s := &Server{ServeMux: http.NewServeMux(), Cloud: cloud, region: cmp.Or(o.Region, Region)}
	s.env = app.Env{Getenv: func(name string) string { return vars[name] }, AWS: cloud.Config(), HTTP: loopbackClient(), Now: time.Now, Log: o.Log}
	if o.Intercept != nil {
		s.env.AWS.HTTPClient = &http.Client{Transport: o.Intercept(inProcess{cloud})}
	}

	for name, route := range Routes {
		if Signed(name) {
			s.Handle(route.Method+" "+route.Path, s.invoke(name, s.checkSignature))
			continue
		}
		s.Handle(route.Method+" "+route.Path, s.invoke(name, nil))
		s.Handle("OPTIONS "+route.Path, s.invoke(name, nil))
	}
	s.HandleFunc("/", unknownRoute)
	web.Mount(s.ServeMux)
	s.Handle("/v2/Services/", s.invoke("twilio", nil))
	for _, name := range []string{"consume", "start"} {
		s.Handle("POST /dev/"+name, s.invoke(name, func(*http.Request, []byte) error { return nil }))
	}
	s.Handle("POST /dev/aws/", cloud)
	s.HandleFunc("GET /dev/inbox", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, cloud.Inbox.Texts(), nil) })
	s.HandleFunc("GET /dev/fate", s.fate)
	s.HandleFunc("POST /dev/fate", s.fate)
	s.HandleFunc("GET /dev/token", token)
	s.HandleFunc("POST /dev/reset", s.reset)
	s.HandleFunc("GET /dev/stack", func(w http.ResponseWriter, r *http.Request) {
		writeJSON(w, map[string]string{
			"ApiUrl": "http://" + r.Host, "TableName": Table, "Settings": vars["OTP_SETTINGS"],
			"CorsOrigins": vars["OTP_CORS_ORIGINS"], "Region": s.region, "Version": version.Number,
		}, nil)
	})
	if err := s.start(); err != nil {
		return nil, err
	}
	return s, s.takeReceipts()
}

// takeReceipts hands the inbox's receipts to the receipt function.
func (s *Server) takeReceipts() error {
	a, err := app.New(s.env)
	if err != nil {
		return err
	}
	handle, err := receipt.New(a)
	// The function logs its own failures.
	s.Cloud.Inbox.OnReceipt = func(event json.RawMessage) { _, _ = handle(context.Background(), event) }
	return err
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

// start makes fresh function instances, with nothing cached.
func (s *Server) start() error {
	a, err := app.New(s.env)
	if err != nil {
		return err
	}
	functions, err := Functions(a)
	if err == nil {
		s.functions.Store(&functions)
	}
	return err
}

func (s *Server) reset(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, map[string]bool{"success": true}, cmp.Or(s.Cloud.Reset(), s.start()))
}

func token(w http.ResponseWriter, r *http.Request) {
	signed, err := Token(cmp.Or(r.URL.Query().Get("sub"), "local-user"), time.Now())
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
