package doctor

import (
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
)

// failing answers every call with an error, and opens no socket.
type failing struct{ err error }

func (f failing) Do(*http.Request) (*http.Response, error) { return nil, f.err }

func TestOnlyAMissingHostMeansThatARegionHasNoSMS(t *testing.T) {
	for want, lookup := range map[Status]*net.DNSError{Problem: {IsNotFound: true}, Unchecked: {IsTimeout: true}} {
		cfg := aws.Config{Region: "ap-east-1", Credentials: aws.AnonymousCredentials{}, HTTPClient: failing{lookup}, RetryMaxAttempts: 1}
		findings := Deployment{AWS: cfg}.account(t.Context(), Region{AWS: cfg}, nil, time.Now())
		if len(findings) == 0 {
			t.Errorf("%+v: there is no finding", *lookup)
		}
		for _, f := range findings {
			if f.Status != want {
				t.Errorf("%+v: got %+v, want %s", *lookup, f, want)
			}
		}
	}
}
