// Command resend is the Lambda function behind POST /api/v1/auth/resend-otp.
package main

import "github.com/phone-otp/phone-otp/internal/app"

func main() {
	app.Run((*app.App).Resend)
}
