package auth

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/phone-otp/phone-otp/internal/challenge"
)

// leeway allows for an issuer whose clock is ahead. It does not extend a token's expiry.
const leeway = time.Minute

// claims holds a token's claims unread, so that only one which is checked can refuse the token.
type claims map[string]json.RawMessage

// claim reads one claim, and reports whether it has that type. One that is absent or null gives nil.
func claim[T any](c claims, name string) (value *T, ok bool) {
	if c[name] != nil && json.Unmarshal(c[name], &value) != nil {
		return nil, false
	}
	return value, true
}

func (c claims) checkTimes(now time.Time) error {
	expiry, goodExpiry := claim[float64](c, "exp")
	notBefore, goodNotBefore := claim[float64](c, "nbf")
	switch {
	case !goodExpiry:
		return refuse("has an exp that is not a number")
	case !goodNotBefore:
		return refuse("has an nbf that is not a number")
	case expiry == nil:
		return refuse("has no exp")
	case seconds(now) >= *expiry:
		return refuse("has expired")
	case notBefore != nil && seconds(now.Add(leeway)) < *notBefore:
		return refuse("is not valid yet, by its nbf")
	}
	return nil
}

func seconds(t time.Time) float64 { return float64(t.UnixMilli()) / 1000 }

func (c claims) checkIssuer(want string) error {
	switch issuer, ok := claim[string](c, "iss"); {
	case want == "":
	case !ok:
		return refuse("has an iss that is not a string")
	case issuer == nil:
		return refuse("has no iss")
	case *issuer != want:
		return refuse("is from another issuer, by its iss")
	}
	return nil
}

func (c claims) checkAudience(apps []string) error {
	if len(apps) == 0 {
		return nil
	}
	var audience []string
	if one, _ := claim[string](c, "aud"); one != nil {
		audience = []string{*one}
	} else if several, ok := claim[[]string](c, "aud"); !ok {
		return refuse("has an aud that is neither a string nor a list of strings")
	} else if several != nil {
		audience = *several
	}
	judgedBy := "by its aud"
	if len(audience) == 0 {
		// Cognito's access tokens have the first in its place, and Clerk's the second.
		judgedBy = "as it has no aud, and no client_id or azp that is a string naming ours"
		for _, name := range []string{"client_id", "azp"} {
			if app, _ := claim[string](c, name); app != nil {
				audience = append(audience, *app)
			}
		}
	}
	if !slices.ContainsFunc(audience, func(app string) bool { return slices.Contains(apps, app) }) {
		return refuse("is for another audience, " + judgedBy)
	}
	return nil
}

func (c claims) subject() (string, error) {
	subject, ok := claim[string](c, "sub")
	switch {
	case !ok:
		return "", refuse("has a sub that is not a string")
	case subject == nil || *subject == "" || len(*subject) > challenge.MaxSubject:
		return "", refuse("has no sub, or one that is too long")
	}
	return *subject, nil
}
