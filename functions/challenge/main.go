// Command challenge is the Lambda function behind GET /api/v1/auth/challenge/{id}.
package main

import "github.com/phone-otp/phone-otp/internal/app"

func main() {
	app.Run((*app.App).Challenge)
}
