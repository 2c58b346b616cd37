package local

import (
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/app/send"
	"github.com/phone-otp/phone-otp/internal/app/sender"
	"github.com/phone-otp/phone-otp/internal/phone/plan"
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
}

// Functions builds all five handlers on one instance, as the functions' own mains do.
func Functions(a *app.App) (map[string]api.Handler, error) {
	sendRoute, err := send.Route(a)
	if err != nil {
		return nil, err
	}
	resendRoute, err := sender.ResendRoute(a)
	if err != nil {
		return nil, err
	}
	return map[string]api.Handler{
		"send": sendRoute, "resend": resendRoute,
		"verify": a.Gateway.Verify(), "challenge": a.Gateway.Challenge(), "consume": a.Gateway.Consume(plan.Reader{}),
	}, nil
}

// Token signs in subject for an hour, with JWTSecret.
func Token(subject string, now time.Time) (string, error) {
	signer, err := jose.NewSigner(jose.SigningKey{Algorithm: jose.HS256, Key: []byte(JWTSecret)}, nil)
	if err != nil {
		return "", err
	}
	return jwt.Signed(signer).Claims(jwt.Claims{Subject: subject, Expiry: jwt.NewNumericDate(now.Add(time.Hour))}).Serialize()
}
