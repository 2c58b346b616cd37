package local

import (
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/app"
)

// Route is where API Gateway mounts a function.
type Route struct{ Method, Path string }

// Routes holds each function's route, by the function's name. A test keeps it equal to the template.
var Routes = map[string]Route{
	"send":      {"POST", "/api/v1/auth/send-otp"},
	"verify":    {"POST", "/api/v1/auth/verify-otp"},
	"resend":    {"POST", "/api/v1/auth/resend-otp"},
	"challenge": {"GET", "/api/v1/auth/challenge/{id}"},
	"consume":   {"POST", "/api/v1/auth/consume-challenge"},
	"start":     {"POST", "/api/v1/auth/start-challenge"},
}

// Signed reports whether a function's route is for backends.
func Signed(function string) bool { return function == "consume" || function == "start" }

// Functions builds the handlers of Routes, and Twilio's API, on one instance, as the functions' own mains do.
func Functions(a *app.App) (map[string]api.Handler, error) {
	functions := map[string]api.Handler{}
	for name, build := range map[string]func() (api.Handler, error){
		"send": a.Send, "start": a.Start, "resend": a.Resend, "verify": a.Verify, "challenge": a.Challenge, "consume": a.Consume, "twilio": a.Twilio,
	} {
		var err error
		if name == "twilio" && a.Secret("OTP_TWILIO_VERIFY_SECRET") == nil {
			continue
		}
		if functions[name], err = build(); err != nil {
			return nil, err
		}
	}
	return functions, nil
}

// Token signs in subject for an hour, with JWTSecret.
func Token(subject string, now time.Time) (string, error) {
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.HS256, Key: []byte(JWTSecret)}, nil)
	if err != nil {
		return "", err
	}
	return jwt.Signed(signer).Claims(jwt.Claims{Subject: subject, Expiry: jwt.NewNumericDate(now.Add(time.Hour))}).Serialize()
}
