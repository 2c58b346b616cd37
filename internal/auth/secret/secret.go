// Package secret reads keys and credentials from Secrets Manager, or takes them from the
// environment in a local run.
package secret

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/secretsmanager"
	"github.com/aws/aws-sdk-go-v2/service/secretsmanager/types"

	"github.com/phone-otp/phone-otp/internal/cache"
)

// ErrUnavailable wraps every failure to read a secret.
var ErrUnavailable = errors.New("secret unavailable")

// MaxAge is how long a running function may go on using a secret that has been replaced.
const MaxAge = 5 * time.Minute

// Secret is a value that can be rotated.
type Secret interface {
	// Get returns the current value, at most MaxAge old.
	Get(ctx context.Context) (string, error)
	// Recent returns the current value and the one before it, if any, as they are now.
	Recent(ctx context.Context) ([]string, error)
}

// Fixed is a Secret that never changes.
type Fixed string

// Get implements Secret.
func (f Fixed) Get(context.Context) (string, error) { return string(f), nil }

// Recent implements Secret.
func (f Fixed) Recent(context.Context) ([]string, error) { return []string{string(f)}, nil }

type managed struct {
	cache.Value[string]
	client *secretsmanager.Client
	arn    string
}

// Managed is the Secrets Manager secret with this ARN. Errors call it name.
func Managed(cfg aws.Config, name, arn string, now func() time.Time) Secret {
	m := &managed{client: secretsmanager.NewFromConfig(cfg), arn: arn}
	m.Name, m.MaxAge, m.Now = name, MaxAge, now
	m.Load = func(ctx context.Context) (string, error) { return m.stage(ctx, "AWSCURRENT") }
	return m
}

func (m *managed) Recent(ctx context.Context) ([]string, error) {
	current, err := m.Reload(ctx)
	if err != nil {
		return nil, err
	}
	previous, err := m.stage(ctx, "AWSPREVIOUS")
	if _, neverRotated := errors.AsType[*types.ResourceNotFoundException](err); neverRotated {
		return []string{current}, nil
	}
	return []string{current, previous}, err
}

func (m *managed) stage(ctx context.Context, stage string) (string, error) {
	out, err := m.client.GetSecretValue(ctx, &secretsmanager.GetSecretValueInput{SecretId: &m.arn, VersionStage: &stage})
	if err != nil {
		return "", fmt.Errorf("%w: %s: %w", ErrUnavailable, m.Name, err)
	}
	if aws.ToString(out.SecretString) == "" {
		return "", fmt.Errorf("%w: %s has no string value", ErrUnavailable, m.Name)
	}
	return *out.SecretString, nil
}
