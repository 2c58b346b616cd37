package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
)

// Consumed is a challenge that was redeemed.
type Consumed struct {
	Phone      string `json:"phone"`
	TestNumber bool   `json:"testNumber"`
}

// Refusal is the API's answer when it does not redeem one.
type Refusal struct{ Code, Message string }

func (r *Refusal) Error() string { return r.Code + ": " + r.Message }

// Consume redeems a verified challenge, once. cfg has the stack's region and the backend's role.
func Consume(ctx context.Context, cfg aws.Config, apiURL string, fields map[string]string) (*Consumed, error) {
	body, _ := json.Marshal(fields) // Strings always encode.
	url := apiURL + "/api/v1/auth/consume-challenge"
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, url, bytes.NewReader(body)) //nolint:gosec // Your own URL.
	if err != nil {
		return nil, err
	}
	req.Header.Set("Content-Type", "application/json")
	credentials, err := cfg.Credentials.Retrieve(ctx)
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(body)
	err = v4.NewSigner().SignHTTP(ctx, credentials, req, hex.EncodeToString(sum[:]), "execute-api", cfg.Region, time.Now())
	if err != nil {
		return nil, err
	}
	res, err := (&http.Client{Timeout: 15 * time.Second}).Do(req) //nolint:gosec // Your own URL.
	if err != nil {
		return nil, err
	}
	defer res.Body.Close()

	var reply struct {
		Data  *Consumed
		Error *Refusal
	}
	switch err := json.NewDecoder(res.Body).Decode(&reply); {
	case reply.Error != nil:
		return nil, reply.Error
	case err != nil || reply.Data == nil:
		return nil, fmt.Errorf("consume: %s, and not the API's reply", res.Status)
	}
	return reply.Data, nil
}
