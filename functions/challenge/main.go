// Command challenge is the Lambda function behind GET /api/v1/auth/challenge/{id}.
package main

import (
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/app/tracking"
)

func main() {
	app.Run(tracking.ChallengeRoute)
}
