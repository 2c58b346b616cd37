// Command send is the Lambda function behind POST /api/v1/auth/send-otp.
package main

import (
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/app/send"
)

func main() {
	app.Run(send.Route)
}
