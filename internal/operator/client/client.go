package main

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

	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
)

// web follows no redirect, which could carry a code or a session token to another host.
var web = &http.Client{
	Timeout:       30 * time.Second,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// refusal is an error reply of the API.
type refusal struct {
	status        int
	Code          string
	Message       string
	CorrelationID string
	Details       []struct{ Message string }
	I18nVars      struct{ AttemptsRemaining, RetryAfterSeconds int }
}

func (r *refusal) Error() string {
	text := fmt.Sprintf("%d %s: %s", r.status, r.Code, r.Message)
	for _, detail := range r.Details {
		text += " " + detail.Message
	}
	if wait := r.I18nVars.RetryAfterSeconds; wait > 0 {
		text += fmt.Sprintf(" Wait %d seconds.", wait)
	}
	return text + " (correlationId " + r.CorrelationID + ")"
}

// post calls a route once, and returns the challenge id if the reply has one. With signed it calls
// as a backend does, with the operator's AWS credentials.
func (d *deployment) post(ctx context.Context, route string, fields map[string]string, signed bool) (string, error) {
	body, _ := json.Marshal(fields) // Strings always encode.
	url := strings.TrimSuffix(d.outputs["ApiUrl"], "/") + "/api/v1/auth/" + route
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return "", err
	}
	req.Header.Set("Content-Type", "application/json")
	if signed {
		if err := d.sign(req, body); err != nil {
			return "", err
		}
	}
	resp, err := web.Do(req)
	if err != nil {
		return "", err
	}
	defer resp.Body.Close()
	var reply struct {
		Success bool
		Data    struct{ ChallengeID string }
		Error   *refusal
	}
	if json.NewDecoder(resp.Body).Decode(&reply) != nil || !reply.Success && reply.Error == nil {
		return "", fmt.Errorf("%s answered %s, but not as phone-otp does", url, resp.Status)
	}
	if !reply.Success {
		reply.Error.status = resp.StatusCode
		return "", reply.Error
	}
	return reply.Data.ChallengeID, nil
}

func (d *deployment) sign(req *http.Request, body []byte) error {
	credentials, err := d.aws.Credentials.Retrieve(req.Context())
	if err != nil {
		return err
	}
	sum := sha256.Sum256(body)
	return v4.NewSigner().SignHTTP(req.Context(), credentials, req, hex.EncodeToString(sum[:]), "execute-api", d.aws.Region, time.Now())
}
