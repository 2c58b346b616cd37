package local

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
)

var sigV4 = regexp.MustCompile(`^AWS4-HMAC-SHA256 Credential=([^/]+)/\d+/([^/]+)/([^/]+)/.*SignedHeaders=([^,]+), *Signature=(\w+)$`)

// checkSignature checks a SigV4 signature made with the local credentials, by signing again. A
// backend's signing code that passes here is doing what API Gateway will ask of it.
func (s *Server) checkSignature(r *http.Request, body []byte) error {
	match := sigV4.FindStringSubmatch(r.Header.Get("Authorization"))
	at, err := time.Parse("20060102T150405Z", r.Header.Get("X-Amz-Date"))
	if match == nil || err != nil {
		return errors.New("it has no SigV4 signature and X-Amz-Date")
	}
	accessKey, region, service, signedHeaders, signature := match[1], match[2], match[3], match[4], match[5]
	switch {
	case accessKey != AccessKey:
		return fmt.Errorf("its access key is not %q", AccessKey)
	case region != s.region:
		return fmt.Errorf("it is signed for another region than %s, which otpctl serve --region can change", s.region)
	case service != "execute-api":
		return errors.New("it is signed for another service than execute-api")
	}
	again := &http.Request{Method: r.Method, URL: r.URL, Host: r.Host, Header: http.Header{}}
	for name := range strings.SplitSeq(signedHeaders, ";") {
		if name == "content-length" {
			again.ContentLength = int64(len(body))
		} else if values := r.Header.Values(name); values != nil {
			again.Header[http.CanonicalHeaderKey(name)] = values
		}
	}
	sum := sha256.Sum256(body)
	err = v4.NewSigner().SignHTTP(r.Context(), aws.Credentials{AccessKeyID: AccessKey, SecretAccessKey: SecretKey},
		again, hex.EncodeToString(sum[:]), service, region, at)
	if err != nil || !strings.HasSuffix(again.Header.Get("Authorization"), "Signature="+signature) {
		return fmt.Errorf("its signature does not match: the secret key is not %q, or the request changed after signing", SecretKey)
	}
	return nil
}
