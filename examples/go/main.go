// Command signup is a web app with plain forms: sign-up with a verified phone, and sign-in with a
// password and a texted code. ../README.md says how to run it.
package main

import (
	"cmp"
	"context"
	"database/sql"
	"log"
	"net"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/credentials"

	phoneotp "github.com/phone-otp/phone-otp/sdk/go"
)

type app struct {
	db     *sql.DB
	otp    *phoneotp.Client
	otpURL string
}

func main() {
	otpURL := cmp.Or(os.Getenv("OTP_URL"), "http://127.0.0.1:3000")
	awsConfig, err := loadAWSConfig(otpURL)
	if err != nil {
		log.Fatal(err)
	}
	db, err := openDatabase(cmp.Or(os.Getenv("DATABASE"), "app.sqlite"))
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", cmp.Or(os.Getenv("ADDR"), "127.0.0.1:3001"))
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("Open http://%s", listener.Addr())
	a := &app{db: db, otp: phoneotp.New(awsConfig, otpURL), otpURL: otpURL}
	server := &http.Server{Handler: a.routes(), ReadTimeout: 10 * time.Second}
	log.Fatal(server.Serve(listener))
}

// loadAWSConfig gives the local server's fixed credentials, or else those of the environment.
func loadAWSConfig(otpURL string) (aws.Config, error) {
	if strings.HasPrefix(otpURL, "http://127.0.0.1:") {
		return aws.Config{Region: "us-east-1", Credentials: credentials.NewStaticCredentialsProvider("local", "local", "")}, nil
	}
	return config.LoadDefaultConfig(context.Background())
}

func (a *app) routes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", a.at(signedIn, a.homePage))
	mux.Handle("POST /signout", a.at(signedIn, a.signOut))

	mux.Handle("GET /signup", a.at(signedOut, a.signUpPage))
	mux.Handle("POST /signup", a.at(signedOut, a.signUp))

	mux.Handle("GET /signin", a.at(signedOut, a.passwordPage))
	mux.Handle("POST /signin", a.at(signedOut, a.checkPassword))
	mux.Handle("GET /code", a.at(awaitingCode, a.codePage))
	mux.Handle("POST /code", a.at(awaitingCode, a.checkCode))
	mux.Handle("POST /code/restart", a.at(awaitingCode, a.restartCode))
	mux.Handle("POST /code/cancel", a.at(awaitingCode, a.signOut))
	return http.NewCrossOriginProtection().Handler(mux)
}

// at serves a route to sessions at one stage, and sends any other to its own page. So a form that
// Back brings up again does nothing once its step is done.
func (a *app) at(want stage, handle func(http.ResponseWriter, *http.Request, session) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		s, err := a.loadSession(w, r)
		if err == nil && s.stage != want {
			http.Redirect(w, r, s.stage.page(), http.StatusSeeOther)
			return
		}
		if err == nil {
			err = handle(w, r, s)
		}
		if err != nil {
			log.Printf("%s: %v", r.Pattern, err) //nolint:gosec // The pattern is one of those above.
			http.Error(w, "Something went wrong. Reload this page to try again.", http.StatusInternalServerError)
		}
	}
}
