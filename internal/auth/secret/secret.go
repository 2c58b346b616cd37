// Package secret reads keys and credentials from Secrets Manager, or takes them from the
// environment in a local run.
//
// Every secret rotates the same way: the operator stores a new value, and Find accepts both that and
// the one before it. So neither side of a secret has to change at the same moment as the other.
package secret

import (
	"context"
	"crypto/subtle"
	"errors"
	"time"
)

// ErrUnavailable wraps every failure to read a secret.
var ErrUnavailable = errors.New("secret unavailable")

const (
	// MaxAge is how long a running function goes on using a value before it reads it again.
	MaxAge = 5 * time.Minute
	// CredentialMaxStale is how long a value that lets callers in may serve while those reads fail. Other
	// secrets have no such limit, which would only turn an outage of Secrets Manager into one of ours.
	CredentialMaxStale = time.Hour
)

// Secret is a value that can be rotated.
type Secret interface {
	// Get returns the current value, at most MaxAge old.
	Get(ctx context.Context) (string, error)
	// Find offers fits the current value and then the previous one, each once, until it takes one. If
	// the values in hand do not fit, it reads them again, since there may just have been a rotation.
	// That happens once in a few seconds at most, because anyone can present a wrong secret.
	Find(ctx context.Context, fits func(value string) bool) (found bool, err error)
	// Recent reads the current value and the previous one, if any, as they are now.
	Recent(ctx context.Context) ([]string, error)
}

// Fixed is a Secret that never changes.
type Fixed string

// Get implements Secret.
func (f Fixed) Get(context.Context) (string, error) { return string(f), nil }

// Find implements Secret.
func (f Fixed) Find(_ context.Context, fits func(string) bool) (bool, error) {
	return fits(string(f)), nil
}

// Recent implements Secret.
func (f Fixed) Recent(context.Context) ([]string, error) { return []string{string(f)}, nil }

// Equals is Find's test for a secret that a caller presents. It takes the same time wherever they differ.
func Equals(offered string) func(value string) bool {
	return func(value string) bool { return subtle.ConstantTimeCompare([]byte(offered), []byte(value)) == 1 }
}
