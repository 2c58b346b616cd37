// Command receipt is the Lambda function that takes the providers' delivery receipts.
package main

import (
	"github.com/phone-otp/phone-otp/internal/app"
	"github.com/phone-otp/phone-otp/internal/app/receipt"
)

func main() {
	app.Run(receipt.New)
}
