package awswhatsapp

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/smithy-go"
	smithyhttp "github.com/aws/smithy-go/transport/http"
)

// errNotAsked wraps a failure that came before the request left.
var errNotAsked = errors.New("the request could not be made")

// Client calls End User Messaging Social, once for each request. Its errors are those of the SDK's own clients.
type Client struct{ cfg aws.Config }

// NewClient calls nothing.
func NewClient(cfg aws.Config) Client {
	if cfg.HTTPClient == nil {
		cfg.HTTPClient = awshttp.NewBuildableClient()
	}
	return Client{cfg}
}

// Do sends body, which may be nil, and decodes the reply into out. path may have a query.
func (c Client) Do(ctx context.Context, method, path string, body []byte, out any) error {
	req, err := c.signed(ctx, method, path, body)
	if err != nil {
		return fmt.Errorf("%w: %w", errNotAsked, err)
	}
	return c.send(req, out)
}

func (c Client) signed(ctx context.Context, method, path string, body []byte) (*http.Request, error) {
	req, err := http.NewRequestWithContext(ctx, method, strings.TrimSuffix(c.endpoint(ctx), "/")+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	// Without this a redirect would repeat the POST, and with it the message.
	req.GetBody = nil
	req.Header.Set("Content-Type", "application/json")
	credentials, err := c.cfg.Credentials.Retrieve(ctx)
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(body)
	return req, v4.NewSigner().SignHTTP(ctx, credentials, req, hex.EncodeToString(sum[:]), "social-messaging", c.cfg.Region, time.Now())
}

// endpoint follows the SDK's order: AWS_ENDPOINT_URL_SOCIALMESSAGING, AWS_ENDPOINT_URL, the profile, and then AWS's own.
func (c Client) endpoint(ctx context.Context) string {
	general := cmp.Or(aws.ToString(c.cfg.BaseEndpoint), "https://social-messaging."+c.cfg.Region+".amazonaws.com")
	for _, source := range c.cfg.ConfigSources {
		s, ok := source.(endpointSource)
		if !ok {
			continue
		}
		if ignore, _, _ := s.GetIgnoreConfiguredEndpoints(ctx); ignore {
			break
		}
		if own, found, _ := s.GetServiceBaseEndpoint(ctx, "SocialMessaging"); found {
			return own
		}
		if env, ok := source.(config.EnvConfig); ok && env.BaseEndpoint != "" {
			break
		}
	}
	return general
}

// endpointSource is the environment or a profile, as the SDK has loaded it.
type endpointSource interface {
	GetIgnoreConfiguredEndpoints(ctx context.Context) (ignore, found bool, err error)
	GetServiceBaseEndpoint(ctx context.Context, sdkID string) (endpoint string, found bool, err error)
}

var exceptionName = regexp.MustCompile(`[A-Za-z]{1,60}Exception`)

func (c Client) send(req *http.Request, out any) error {
	resp, err := c.cfg.HTTPClient.Do(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	reply := json.NewDecoder(io.LimitReader(resp.Body, 1<<20))
	if resp.StatusCode/100 == 2 {
		err = reply.Decode(out)
	} else {
		var refusal struct {
			Type    string `json:"__type"`
			Message string
		}
		// The status decides. A body that cannot be read only loses the detail.
		_ = reply.Decode(&refusal)
		name := exceptionName.FindString(resp.Header.Get("X-Amzn-Errortype") + " " + refusal.Type)
		err = &smithy.GenericAPIError{Code: cmp.Or(name, fmt.Sprint("http_", resp.StatusCode)), Message: refusal.Message}
	}
	if err != nil {
		return &smithyhttp.ResponseError{Response: &smithyhttp.Response{Response: resp}, Err: err}
	}
	return nil
}
