// Command start is the Lambda function behind POST /api/v1/auth/start-challenge.
package main

import (
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/app/start"
)

func main() {
	app.Run(start.Route)
}
