// Package client calls a deployment's API, as an app or a backend would.
package client

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
)

// HTTP follows no redirect, which could carry a code or a session token to another host.
var HTTP = &http.Client{
	Timeout:       30 * time.Second,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// API is one deployment's.
type API struct {
	URL string
	// AWS signs the calls that need it.
	AWS aws.Config
}

// Request is one call. It is a POST if it has Fields, and otherwise a GET.
type Request struct {
	// Route is the part of the path after /api/v1/auth/.
	Route  string
	Fields map[string]string
	// Signed calls as a backend does, with the operator's AWS credentials.
	Signed bool
}

// Refusal is an error reply of the API.
type Refusal struct {
	Status int `json:"-"`
	// ByFunction is false if API Gateway answered by itself.
	ByFunction    bool `json:"-"`
	Code          string
	Message       string
	CorrelationID string
	Details       []struct{ Message string }
	I18nVars      struct{ AttemptsRemaining, RetryAfterSeconds int }
}

func (r *Refusal) Error() string {
	text := fmt.Sprintf("%d %s: %s", r.Status, r.Code, r.Message)
	for _, detail := range r.Details {
		text += " " + detail.Message
	}
	if wait := r.I18nVars.RetryAfterSeconds; wait > 0 {
		text += fmt.Sprintf(" Wait %d seconds.", wait)
	}
	return text + " (correlationId " + r.CorrelationID + ")"
}

// Call makes a request once, and returns the challenge id if the reply has one.
func (a API) Call(ctx context.Context, r Request) (string, error) {
	method, body := http.MethodGet, []byte(nil)
	if r.Fields != nil {
		method = http.MethodPost
		body, _ = json.Marshal(r.Fields) // Strings always encode.
	}
	req, err := a.request(ctx, method, r.Route, body)
	if err != nil {
		return "", err
	}
	req.Header.Set("Content-Type", "application/json")
	if r.Signed {
		if err := a.sign(req, body); err != nil {
			return "", err
		}
	}
	resp, err := HTTP.Do(req)
	if err != nil {
		return "", err
	}
	defer resp.Body.Close()
	var reply struct {
		Success bool
		Data    struct{ ChallengeID string }
		Error   *Refusal
	}
	if json.NewDecoder(resp.Body).Decode(&reply) != nil || !reply.Success && reply.Error == nil {
		return "", fmt.Errorf("%s answered %s, but not as phone-otp does", req.URL, resp.Status)
	}
	if !reply.Success {
		// Every reply of a function has this header, and none of API Gateway's own does.
		reply.Error.Status, reply.Error.ByFunction = resp.StatusCode, resp.Header.Get("Vary") != ""
		return "", reply.Error
	}
	return reply.Data.ChallengeID, nil
}

// AllowsOrigin asks a route what a browser asks before a page on origin may call it.
func (a API) AllowsOrigin(ctx context.Context, route, origin string) (bool, error) {
	req, err := a.request(ctx, http.MethodOptions, route, nil)
	if err != nil {
		return false, err
	}
	req.Header.Set("Origin", origin)
	req.Header.Set("Access-Control-Request-Method", http.MethodPost)
	resp, err := HTTP.Do(req)
	if err != nil {
		return false, err
	}
	defer resp.Body.Close()
	if resp.StatusCode/100 != 2 {
		return false, fmt.Errorf("the preflight of %s got %s", route, resp.Status)
	}
	allowed := resp.Header.Get("Access-Control-Allow-Origin")
	return allowed == origin || allowed == "*", nil
}

func (a API) request(ctx context.Context, method, route string, body []byte) (*http.Request, error) {
	return http.NewRequestWithContext(ctx, method, strings.TrimSuffix(a.URL, "/")+"/api/v1/auth/"+route, bytes.NewReader(body))
}

func (a API) sign(req *http.Request, body []byte) error {
	credentials, err := a.AWS.Credentials.Retrieve(req.Context())
	if err != nil {
		return err
	}
	sum := sha256.Sum256(body)
	return v4.NewSigner().SignHTTP(req.Context(), credentials, req, hex.EncodeToString(sum[:]), "execute-api", a.AWS.Region, time.Now())
}
