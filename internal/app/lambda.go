package app

import (
	"context"
	"log/slog"
	"net/http"
	"os"
	"time"

	"github.com/aws/aws-lambda-go/lambda"
	"github.com/aws/aws-sdk-go-v2/config"

	"github.com/phone-otp/phone-otp/internal/api"
	"github.com/phone-otp/phone-otp/internal/version"
)

// Run serves one route as a Lambda function. A bad configuration stops it from starting.
func Run(route func(*App) (api.Handler, error)) {
	handler, err := start(route)
	log := slog.New(slog.NewJSONHandler(os.Stderr, nil)).With("version", version.Number)
	if err != nil {
		log.Error("cannot start", "event", "startup.failure", "cause", err.Error())
		os.Exit(1)
	}
	log.Info("started", "event", "startup.success")
	lambda.Start(handler)
}

func start(route func(*App) (api.Handler, error)) (api.Handler, error) {
	cfg, err := config.LoadDefaultConfig(context.Background())
	if err != nil {
		return nil, err
	}
	// A redirect would repeat a POST, and with it a text.
	client := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	a, err := New(Env{Getenv: os.Getenv, AWS: cfg, HTTP: client, Now: time.Now, Log: os.Stdout})
	if err != nil {
		return nil, err
	}
	return route(a)
}
