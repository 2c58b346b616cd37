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
	"github.com/phone-otp/phone-otp/internal/api/receipt"
	"github.com/phone-otp/phone-otp/internal/app"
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
	userPool  *UserPool
	functions atomic.Pointer[map[string]api.Handler]
	receipt   atomic.Pointer[receipt.Handler]
	// ahead is how far /dev/clock has moved the time, in nanoseconds.
	ahead atomic.Int64
}

func (s *Server) now() time.Time { return time.Now().Add(time.Duration(s.ahead.Load())) }

// NewServer starts with no state.
func NewServer(o Options) (*Server, error) {
	s := &Server{ServeMux: http.NewServeMux(), region: cmp.Or(o.Region, Region)}
	cloud, err := NewCloud(s.now)
	if err != nil {
		return nil, err
	}
	// Nothing else of the process's environment gets in, so a local run cannot reach a real provider.
	vars := map[string]string{
		"OTP_TABLE": Table, "OTP_CODE_KEY": CodeKey, "OTP_JWT_SECRET": JWTSecret, "OTP_TWILIO_SECRET": twilioSecret,
		"OTP_WEBHOOK_SECRET": WebhookSecret, "OTP_TWILIO_VERIFY_SECRET": TwilioVerifySecret, "OTP_RECEIPTS": "true",
		"OTP_SETTINGS": cmp.Or(o.Settings, "{}"), "OTP_CORS_ORIGINS": cmp.Or(o.Origins, "*"),
		"OTP_COGNITO_USER_POOL_ID": UserPoolID,
	}
	s.Cloud = cloud
	s.env = app.Env{Getenv: func(name string) string { return vars[name] }, AWS: cloud.Config(), HTTP: loopbackClient(cloud.Inbox), Now: s.now, Log: o.Log}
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
	s.Handle("/v2/", s.invoke("twilio", nil))
	// Without this the mux would redirect.
	s.HandleFunc("/v2", unknownRoute)
	s.mountDev()
	s.userPool = NewUserPool(s.env)
	s.Handle("/dev/cognito/", s.userPool)
	s.HandleFunc("GET /dev/stack", func(w http.ResponseWriter, r *http.Request) {
		writeJSON(w, map[string]string{
			"ApiUrl": "http://" + r.Host, "TableName": Table, "Settings": vars["OTP_SETTINGS"],
			"CorsOrigins": vars["OTP_CORS_ORIGINS"], "Region": s.region, "Version": version.Number,
		}, nil)
	})
	s.takeReceipts()
	if err := s.start(); err != nil {
		return nil, err
	}
	return s, nil
}

// takeReceipts hands the inbox's receipts and key presses to the receipt function.
func (s *Server) takeReceipts() {
	invoke := func(event json.RawMessage) (body string) {
		// The function logs its own failures.
		if response, _ := (*s.receipt.Load())(context.Background(), event); response != nil {
			return response.Body
		}
		return ""
	}
	s.Cloud.Inbox.OnKeyPress, s.Cloud.Inbox.OnReceipt = invoke, func(event json.RawMessage) { invoke(event) }
}

// start makes fresh function instances, with nothing cached.
func (s *Server) start() error {
	a, err := app.New(s.env)
	if err != nil {
		return err
	}
	functions, err := Functions(a)
	if err != nil {
		return err
	}
	takeReceipt, err := a.Receipt()
	if err == nil {
		s.functions.Store(&functions)
		s.receipt.Store(&takeReceipt)
	}
	return err
}
