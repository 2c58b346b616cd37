package rig

import (
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/phone-otp/phone-otp/internal/local"
)

// Path finds a file by its place in the repository, from any test's directory.
func Path(name string) string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return filepath.Join(dir, name)
}

// OpenAPI is the API's document, checked.
var OpenAPI = sync.OnceValues(func() (*openapi3.T, error) {
	doc, err := openapi3.NewLoader().LoadFromFile(Path("docs/openapi.yaml"))
	if err != nil {
		return nil, err
	}
	return doc, doc.Validate(context.Background())
})

// checkReply holds a reply to the document, and to what a schema cannot say.
func (r *Rig) checkReply(function string, reply Reply) {
	r.t.Helper()
	doc, err := OpenAPI()
	if err != nil {
		r.t.Errorf("docs/openapi.yaml: %v", err)
		return
	}
	route, header := local.Routes[function], http.Header{}
	for name, value := range reply.Headers {
		header.Set(name, value)
	}
	err = openapi3filter.ValidateResponse(context.Background(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{
			Request: &http.Request{Method: route.Method},
			Route:   &routers.Route{Spec: doc, Operation: doc.Paths.Value(route.Path).GetOperation(route.Method)},
		},
		Status: reply.StatusCode, Header: header, Body: io.NopCloser(strings.NewReader(reply.Body)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	})
	wait, waits := reply.Error.I18nVars["retryAfterSeconds"]
	switch failed := reply.Key() != "ok"; {
	case err != nil:
		r.t.Errorf("%s: the reply is not as documented: %v\n%s", function, err, reply.Body)
	case failed && (reply.Error.I18nKey != reply.Error.Code || reply.Error.CorrelationID != header.Get("X-Correlation-Id")):
		r.t.Errorf("%s: the error's two keys or two ids differ: %s", function, reply.Body)
	case waits != (header.Get("Retry-After") == strconv.Itoa(wait)):
		r.t.Errorf("%s: Retry-After is %q in %s", function, header.Get("Retry-After"), reply.Body)
	case reply.Line == nil:
		r.t.Errorf("%s did not write exactly one audit line", function)
	}
}
