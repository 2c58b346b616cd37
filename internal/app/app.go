// Package app wires the service from its environment. The functions, the local server and the tests
// all start here, so they run one code path.
package app

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"

	"github.com/phone-otp/phone-otp/internal/admission"
	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/audit"
	"github.com/phone-otp/phone-otp/internal/auth/keyring"
	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/delivery/receipts"
	"github.com/phone-otp/phone-otp/internal/otp"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store/dynamo"
)

// Env is everything that the service takes from outside.
type Env struct {
	Getenv func(string) string
	AWS    aws.Config
	// HTTP is for the calls that do not go to AWS.
	HTTP *http.Client
	Now  func() time.Time
	Log  io.Writer
}

// App is one function instance, short of its route.
type App struct {
	Env
	Gateway *api.Gateway
}

// New builds an instance without calling anything. Its error names the variable at fault.
func New(env Env) (*App, error) {
	name := env.Getenv("OTP_TABLE")
	if name == "" {
		return nil, errors.New("OTP_TABLE is not set")
	}
	if err := env.RefuseRealAWSUnderSAM("AWS_ENDPOINT_URL_DYNAMODB"); err != nil {
		return nil, err
	}
	codeKey := env.Secret("OTP_CODE_KEY")
	if codeKey == nil {
		return nil, errors.New("neither OTP_CODE_KEY nor OTP_CODE_KEY_ARN is set")
	}
	table := dynamo.New(env.AWS, name)
	deployed, err := settings.Parse([]byte(cmp.Or(strings.TrimSpace(env.Getenv("OTP_SETTINGS")), "{}")))
	if err != nil {
		return nil, fmt.Errorf("OTP_SETTINGS: %w", err)
	}
	live, err := settings.NewLive(table, deployed, env.Now)
	if err != nil {
		return nil, fmt.Errorf("OTP_SETTINGS: %w", err)
	}
	origins, err := ParseOrigins(env.Getenv("OTP_CORS_ORIGINS"))
	if err != nil {
		return nil, fmt.Errorf("OTP_CORS_ORIGINS: %w", err)
	}

	keys := keyring.New(codeKey)
	gateway := &api.Gateway{
		Service:  &otp.Service{Store: table, Keys: keys, Gate: admission.New(table, keys, env.Now), Matches: keyring.Key.Matches},
		Settings: live,
		Log:      audit.NewLog(env.Log, cmp.Or(env.Getenv("OTP_METRICS_NAMESPACE"), "PhoneOTP")),
		Now:      env.Now,
		Origins:  origins,
	}
	if env.Getenv("OTP_RECEIPTS") == "true" {
		gateway.Service.Receipts = &receipts.Book{Store: table, Now: env.Now}
	}
	if shared := env.credential("OTP_PROXY_SECRET"); shared != nil {
		gateway.Proxy = &api.Proxy{Secret: shared, Header: cmp.Or(env.Getenv("OTP_PROXY_HEADER"), api.CloudFrontHeader)}
	}
	return &App{env, gateway}, nil
}

// RefuseRealAWSUnderSAM fails if sam local is running the function and this endpoint is AWS's own.
// SAM passes in the developer's real credentials.
func (env Env) RefuseRealAWSUnderSAM(endpoint string) error {
	if env.Getenv("AWS_SAM_LOCAL") != "" && env.Getenv(endpoint) == "" {
		return fmt.Errorf("%s is not set, so sam local would use real tables and send real texts; pass --env-vars events/env.json", endpoint)
	}
	return nil
}

// Secret is the variable's value, or else the Secrets Manager secret that name_ARN points to. It is
// nil if neither is set.
func (env Env) Secret(name string) secret.Secret { return env.secret(name, 0) }

// credential is Secret for one that lets callers in.
func (env Env) credential(name string) secret.Secret {
	return env.secret(name, secret.CredentialMaxStale)
}

func (env Env) secret(name string, maxStale time.Duration) secret.Secret {
	if value := env.Getenv(name); value != "" {
		return secret.Fixed(value)
	}
	if arn := env.Getenv(name + "_ARN"); arn != "" {
		return secret.Managed(env.AWS, name, arn, maxStale, env.Now)
	}
	return nil
}
