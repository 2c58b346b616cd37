// Command cognito is the Lambda function behind a Cognito user pool's sign-up and sign-in triggers.
package main

import "github.com/phone-otp/phone-otp/internal/app"

func main() {
	app.Run((*app.App).Cognito)
}
