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

// request is one call to one of our own routes.
type request struct {
	otp.Call
	event *events.APIGatewayProxyRequest
	// fields is the body's JSON object. badBody, if it is none, is reported after the request has been counted.
	fields  map[string]json.RawMessage
	badBody error
}

// Header finds a header in any case.
func (r *request) Header(name string) string { return Header(r.event, name) }

// loadBody fails only for a body that is too large.
func (r *request) loadBody() error {
	switch body, err := eventBody(r.event); {
	case errors.Is(err, errNotBase64):
		r.badBody = validationError{err.Error()}
	case err != nil:
		return err
	default:
		r.fields, r.badBody = parseObject(body)
	}
	return nil
}

// form gives the body's fields to read.
func (r *request) form() *form { return &form{fields: r.fields, badBody: r.badBody} }

// parseObject's errors never quote the body.
func parseObject(body []byte) (fields map[string]json.RawMessage, err error) {
	body = bytes.TrimPrefix(body, []byte("\uFEFF"))
	switch {
	case len(bytes.TrimSpace(body)) == 0:
		return nil, validationError{"body is empty; send a JSON object"}
	case !utf8.Valid(body) || bytes.IndexByte(body, 0) >= 0:
		return nil, validationError{"body is not UTF-8"}
	case tooDeep(body):
		return nil, validationError{"body is nested too deeply"}
	}
	err = json.Unmarshal(body, &fields)
	if _, malformed := errors.AsType[*json.SyntaxError](err); malformed {
		return nil, validationError{"body is not valid JSON"}
	}
	if err != nil || fields == nil {
		return nil, validationError{"body must be a JSON object"}
	}
	return fields, nil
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
