package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"unicode/utf8"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/otp"
)

const maxDepth = 32

type request struct {
	otp.Call
	event *events.APIGatewayProxyRequest
	body  []byte
	// undecodable is reported with the other faults of the body, after the request has been counted.
	undecodable bool
}

func (r *request) header(name string) string { return Header(r.event, name) }

func (r *request) loadBody() (err error) {
	r.body, err = eventBody(r.event)
	if r.undecodable = errors.Is(err, errNotBase64); r.undecodable {
		return nil
	}
	return err
}

// form parses the body as a JSON object. Its errors never quote the body.
func (r *request) form() (*form, error) {
	body := bytes.TrimPrefix(r.body, []byte("\uFEFF"))
	f := new(form)
	switch {
	case r.undecodable:
		return nil, validationError{errNotBase64.Error()}
	case len(bytes.TrimSpace(body)) == 0:
		return nil, validationError{"body is empty; send a JSON object"}
	case !utf8.Valid(body) || bytes.IndexByte(body, 0) >= 0:
		return nil, validationError{"body is not UTF-8"}
	case tooDeep(body):
		return nil, validationError{"body is nested too deeply"}
	}
	err := json.Unmarshal(body, &f.fields)
	if _, malformed := errors.AsType[*json.SyntaxError](err); malformed {
		return nil, validationError{"body is not valid JSON"}
	}
	if err != nil || f.fields == nil {
		return nil, validationError{"body must be a JSON object"}
	}
	return f, nil
}

func tooDeep(body []byte) bool {
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.UseNumber()
	for depth := 0; depth <= maxDepth; {
		token, err := decoder.Token()
		switch {
		case err != nil:
			return false
		case token == json.Delim('{') || token == json.Delim('['):
			depth++
		case token == json.Delim('}') || token == json.Delim(']'):
			depth--
		}
	}
	return true
}
