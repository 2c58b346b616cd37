// Package auth groups the checking of bearer tokens, the hashing key and the secrets. It holds only
// what a function must know without linking the token library.
package auth

import "errors"

// ErrUnauthorized is a missing or bad bearer token.
var ErrUnauthorized = errors.New("unauthorized")
