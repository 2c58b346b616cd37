// Package client calls a deployment's API, as an app or a backend would.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"

	"github.com/phone-otp/phone-otp/internal/app"
	phoneotp "github.com/phone-otp/phone-otp/sdk/go"
)

// HTTP follows no redirect, which could carry a code or a session token to another host.
var HTTP = &http.Client{
	Timeout:       30 * time.Second,
	CheckRedirect: app.NoRedirects,
}

// API is one deployment's.
type API struct {
	URL string
	// AWS signs the calls that need it.
	AWS aws.Config
}

// Backend makes the calls that are signed with the operator's credentials.
func (a API) Backend() *phoneotp.Client { return phoneotp.New(a.AWS, a.URL) }

// Request is one unsigned call. It is a POST if it has Fields, and otherwise a GET.
type Request struct {
	// Route is the part of the path after /api/v1/auth/.
	Route  string
	Fields map[string]string
}

// Call makes a request once, and returns the challenge id if the reply has one. A refusal is a *phoneotp.Error.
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
	resp, err := HTTP.Do(req)
	if err != nil {
		return "", err
	}
	defer resp.Body.Close()
	var data struct{ ChallengeID string }
	err = phoneotp.ReadReply(resp, &data)
	return data.ChallengeID, err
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
