// Command resend is the Lambda function behind POST /api/v1/auth/resend-otp.
package main

import (
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/app/sender"
)

func main() {
	app.Run(sender.ResendRoute)
}
