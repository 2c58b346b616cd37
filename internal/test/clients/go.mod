module example.com/clients

go 1.26.0

require (
	github.com/aws/aws-sdk-go-v2 v1.49.0
	github.com/aws/aws-sdk-go-v2/credentials v1.21.7
	github.com/phone-otp/phone-otp v0.0.0
	github.com/twilio/twilio-go v1.31.0
)

require (
	github.com/aws/smithy-go v1.28.11 // indirect
	github.com/golang/mock v1.6.0 // indirect
	github.com/google/uuid v1.6.0 // indirect
	github.com/pkg/errors v0.9.1 // indirect
)

replace github.com/phone-otp/phone-otp => ../../..
