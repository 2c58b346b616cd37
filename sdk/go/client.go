// Package phoneotp is a backend's client for a phone-otp deployment. It starts challenges, and redeems
// those that users have verified.
package phoneotp

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
)

const (
	tries = 3
	// tryTimeout is longer than the functions' own deadline, so that their answer comes first.
	tryTimeout = 15 * time.Second
	firstPause = 200 * time.Millisecond
)

// Client is safe for concurrent use.
type Client struct {
	// Transport, if set, is used in place of http.DefaultTransport.
	Transport http.RoundTripper

	aws aws.Config
	url string
}

// New makes a client for the stack's ApiUrl output. cfg has the backend's role. Requests are signed for
// the region that the URL names. A custom domain names none, and then cfg's region must be the stack's.
func New(cfg aws.Config, apiURL string) *Client {
	if u, err := url.Parse(apiURL); err == nil {
		if match := gatewayHost.FindStringSubmatch(strings.ToLower(u.Hostname())); match != nil {
			cfg.Region = match[1]
		}
	}
	return &Client{aws: cfg, url: strings.TrimRight(apiURL, "/") + "/api/v1/auth/"}
}

// gatewayHost matches API Gateway's own host names, and captures the region.
var gatewayHost = regexp.MustCompile(`\.execute-api\.([a-z0-9-]+)\.(?:vpce\.)?amazonaws\.[a-z.]+$`)

// call makes up to three tries. The request carries an idempotency key, so only one can take effect.
func (c *Client) call(ctx context.Context, route string, request, data any) error {
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	for try, pause := 1, firstPause; ; try, pause = try+1, 4*pause {
		req, err := c.signed(ctx, route, body)
		if err != nil {
			return err
		}
		err = c.do(req, data)
		if err == nil || try == tries || !worthRetrying(err) {
			return err
		}
		if refusal, ok := errors.AsType[*Error](err); ok {
			pause = max(pause, refusal.RetryAfter)
		}
		select {
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		case <-time.After(pause):
		}
	}
}

func worthRetrying(err error) bool {
	refusal, ok := errors.AsType[*Error](err)
	return !ok || refusal.Code == CodeUnavailable || refusal.Code == CodeThrottled && refusal.RetryAfter <= time.Second
}

func (c *Client) signed(ctx context.Context, route string, body []byte) (*http.Request, error) {
	if c.aws.Credentials == nil || c.aws.Region == "" {
		return nil, errors.New("phoneotp: the AWS config needs credentials, and the stack's region unless the URL names it")
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, c.url+route, bytes.NewReader(body))
	if err != nil || req.URL.Host == "" {
		return nil, fmt.Errorf("phoneotp: %q is not a URL; give the stack's ApiUrl output", c.url)
	}
	req.Header.Set("Content-Type", "application/json")
	credentials, err := c.aws.Credentials.Retrieve(ctx)
	if err != nil {
		return nil, fmt.Errorf("phoneotp: %w", err)
	}
	sum := sha256.Sum256(body)
	return req, v4.NewSigner().SignHTTP(ctx, credentials, req, hex.EncodeToString(sum[:]), "execute-api", c.aws.Region, time.Now())
}

func (c *Client) do(req *http.Request, data any) error {
	// A redirect could carry the session token to another host.
	noRedirects := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	resp, err := (&http.Client{Transport: c.Transport, Timeout: tryTimeout, CheckRedirect: noRedirects}).Do(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	return ReadReply(resp, data)
}
