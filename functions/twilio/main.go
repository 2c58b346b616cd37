// Command twilio is the Lambda function that serves Twilio Verify's API, under /v2/.
package main

import "github.com/phone-otp/phone-otp/internal/app"

func main() {
	app.Run((*app.App).Twilio)
}
