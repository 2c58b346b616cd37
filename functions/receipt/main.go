// Command receipt is the Lambda function that takes the providers' delivery receipts.
package main

import "github.com/phone-otp/phone-otp/internal/app"

func main() {
	app.Run((*app.App).Receipt)
}
