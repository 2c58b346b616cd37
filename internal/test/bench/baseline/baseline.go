// Package baseline is the textbook OTP Lambda that the benchmark measures against. It has no limits,
// and its cap does not hold under races. Never deploy it.
package baseline

import (
	"context"
	"encoding/json"
	"log"
	"os"

	"github.com/aws/aws-lambda-go/events"
	"github.com/aws/aws-lambda-go/lambda"
	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/config"
)

// Request holds the fields of both functions.
type Request struct{ Phone, ChallengeID, Code string }

// Table is the table's name.
var Table = aws.String(os.Getenv("OTP_TABLE"))

// Config loads the SDK's configuration.
func Config() aws.Config {
	cfg, err := config.LoadDefaultConfig(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	return cfg
}

// Serve answers proxy events with handle's result as JSON.
func Serve(handle func(context.Context, Request) (any, error)) {
	lambda.Start(func(ctx context.Context, event events.APIGatewayProxyRequest) (reply events.APIGatewayProxyResponse, err error) {
		var req Request
		if err := json.Unmarshal([]byte(event.Body), &req); err != nil {
			return reply, err
		}
		data, err := handle(ctx, req)
		if err != nil {
			return reply, err
		}
		body, err := json.Marshal(map[string]any{"success": true, "data": data})
		return events.APIGatewayProxyResponse{StatusCode: 200, Body: string(body)}, err
	})
}
