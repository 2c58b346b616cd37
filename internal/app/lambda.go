package app

import (
	"context"
	"log/slog"
	"net/http"
	"os"
	"time"

	"github.com/aws/aws-lambda-go/lambda"
	"github.com/aws/aws-sdk-go-v2/config"

	"github.com/phone-otp/phone-otp/internal/version"
)

// Run serves one route as a Lambda function. A bad configuration stops it from starting.
func Run[Handler any](route func(*App) (Handler, error)) {
	handler, err := start(route)
	log := slog.New(slog.NewJSONHandler(os.Stderr, nil)).With("version", version.Number)
	if err != nil {
		log.Error("cannot start", "event", "startup.failure", "cause", err.Error())
		os.Exit(1)
	}
	log.Info("started", "event", "startup.success")
	lambda.Start(handler)
}

func start[Handler any](route func(*App) (Handler, error)) (none Handler, err error) {
	cfg, err := config.LoadDefaultConfig(context.Background())
	if err != nil {
		return none, err
	}
	client := &http.Client{CheckRedirect: NoRedirects}
	a, err := New(Env{Getenv: os.Getenv, AWS: cfg, HTTP: client, Now: time.Now, Log: os.Stdout})
	if err != nil {
		return none, err
	}
	return route(a)
}

// NoRedirects is the CheckRedirect for Env.HTTP. A redirect would repeat a POST, and with it a text.
func NoRedirects(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
