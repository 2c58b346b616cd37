package api

import (
	"encoding/base64"
	"errors"
	"net/url"
	"strings"

	"github.com/aws/aws-lambda-go/events"
)

// MaxBody is the largest body in bytes.
const MaxBody = 8 << 10

var errNotBase64 = errors.New("body is not valid base64")

// Header finds a header in any case. Of several it takes the last, as API Gateway does.
func Header(event *events.APIGatewayProxyRequest, name string) string {
	for key, value := range event.Headers {
		if strings.EqualFold(key, name) {
			return strings.TrimSpace(value)
		}
	}
	for key, values := range event.MultiValueHeaders {
		if strings.EqualFold(key, name) && len(values) > 0 {
			return strings.TrimSpace(values[len(values)-1])
		}
	}
	return ""
}

func eventBody(event *events.APIGatewayProxyRequest) (body []byte, err error) {
	if len(event.Body) > base64.StdEncoding.EncodedLen(MaxBody) {
		return nil, errTooLarge
	}
	if body = []byte(event.Body); event.IsBase64Encoded {
		if body, err = base64.StdEncoding.DecodeString(event.Body); err != nil {
			return nil, errNotBase64
		}
	}
	if len(body) > MaxBody {
		return nil, errTooLarge
	}
	return body, nil
}

// URLEncodedForm reads the body as an HTML form. Its errors never quote the body.
func URLEncodedForm(event *events.APIGatewayProxyRequest) (url.Values, error) {
	body, err := eventBody(event)
	if err != nil {
		return nil, err
	}
	form, err := url.ParseQuery(string(body))
	if err != nil {
		return nil, errors.New("body is not a URL-encoded form")
	}
	return form, nil
}
