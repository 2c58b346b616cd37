// Command verify is the Lambda function behind POST /api/v1/auth/verify-otp.
package main

import "github.com/phone-otp/phone-otp/internal/app"

func main() {
	app.Run((*app.App).Verify)
}
