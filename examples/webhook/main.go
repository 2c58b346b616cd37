// Command webhook receives phone-otp's texts, and passes them to an SMS gateway. To try it, run
// these in two terminals:
//
//	OTP_WEBHOOK_SECRET=whsec_bG9jYWwtd2ViaG9vay1rZXktbm90LWEtc2VjcmV0 go run ./examples/webhook
//	OTP_SETTINGS='{"external.sms.active_provider":"webhook","external.sms.webhook_url":"http://127.0.0.1:4000"}' make run
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"time"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

func main() {
	signatures, err := webhooks.NewWebhook(os.Getenv("OTP_WEBHOOK_SECRET"))
	if err != nil || os.Getenv("OTP_WEBHOOK_SECRET") == "" {
		log.Fatal("set OTP_WEBHOOK_SECRET to the deployment's whsec_ secret")
	}
	// Put your gateway's call here. This one only prints, so do not deploy it.
	send := func(to, text string) error {
		_, err := fmt.Printf("SMS to %s: %s\n", to, text)
		return err
	}
	server := &http.Server{Addr: "127.0.0.1:4000", Handler: receiver(signatures, send), ReadTimeout: 5 * time.Second}
	log.Fatal(server.ListenAndServe())
}

func receiver(signatures *webhooks.Webhook, send func(to, text string) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(io.LimitReader(r.Body, 64<<10))
		if err != nil || signatures.Verify(body, r.Header) != nil {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		var event struct {
			Type string
			Data struct{ Channel, To, Text string }
		}
		switch {
		case json.Unmarshal(body, &event) != nil || event.Type != "otp.send":
			w.WriteHeader(http.StatusBadRequest)
		case event.Data.Channel != "sms" && event.Data.Channel != "":
			// A user who asked for WhatsApp or a call must not get an SMS. Releases before channels name none.
			w.WriteHeader(http.StatusUnprocessableEntity)
		case send(event.Data.To, event.Data.Text) != nil:
			// A 5xx says that the text may have gone. Answer a 4xx only if it definitely did not.
			w.WriteHeader(http.StatusBadGateway)
		default:
			w.WriteHeader(http.StatusNoContent)
		}
	}
}
