package local

import (
	"context"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"net/http"

	"github.com/aws/aws-lambda-go/events"
	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/api"
)

const backend = "arn:aws:iam::123456789012:user/local-backend"

// invoke does API Gateway's part: HTTP to a proxy event and back. A route for backends has authorize,
// and its caller becomes the local backend if that gives no error.
func (s *Server) invoke(function string, authorize func(r *http.Request, body []byte) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(io.LimitReader(r.Body, api.MaxBody+1))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		event := events.APIGatewayProxyRequest{
			HTTPMethod: r.Method, Path: r.URL.Path, MultiValueHeaders: r.Header,
			Headers:        map[string]string{"Host": r.Host, "X-Forwarded-Proto": "http"},
			PathParameters: map[string]string{"id": r.PathValue("id")},
			Body:           base64.StdEncoding.EncodeToString(body), IsBase64Encoded: true,
		}
		event.RequestContext.Identity.SourceIP, _, _ = net.SplitHostPort(r.RemoteAddr)
		if authorize != nil {
			if err := authorize(r, body); err != nil {
				forbid(w, "This route needs a request signed with IAM credentials, and "+err.Error()+".")
				return
			}
			event.RequestContext.Identity.UserArn = backend
		}
		// A Lambda invocation runs on when its client hangs up.
		response, _ := (*s.functions.Load())[function](context.WithoutCancel(r.Context()), event)
		for name, value := range response.Headers {
			w.Header().Set(name, value)
		}
		w.WriteHeader(response.StatusCode)
		_, _ = io.WriteString(w, response.Body) //nolint:gosec // JSON, and labelled so.
	}
}

func unknownRoute(w http.ResponseWriter, _ *http.Request) {
	forbid(w, "There is no such route, or the request may not use it.")
}

// forbid answers as the template has API Gateway answer, but with a message that may say more.
func forbid(w http.ResponseWriter, message string) {
	id := uuid.NewString()
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Access-Control-Allow-Origin", "*")
	w.Header().Set("X-Correlation-Id", id)
	w.WriteHeader(http.StatusForbidden)
	fmt.Fprintf(w, `{"success":false,"error":{"code":"auth.forbidden","message":%q,"i18nKey":"auth.forbidden","correlationId":%q}}`, message, id)
}
