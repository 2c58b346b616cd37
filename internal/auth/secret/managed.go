package secret

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/secretsmanager"
	"github.com/aws/aws-sdk-go-v2/service/secretsmanager/types"

	"github.com/phone-otp/phone-otp/internal/cache"
)

// rereadEvery bounds the reads that wrong secrets can cause.
const rereadEvery = 5 * time.Second

type managed struct {
	// previous is "" for a secret that has never been rotated. It is read only when current does not fit.
	current, previous cache.Value[string]
	// reread is the last time that Find read them again, or nil.
	reread atomic.Pointer[reread]
}

type reread struct {
	at  time.Time
	err error
}

// Managed is the Secrets Manager secret with this ARN. Errors call it name. While it cannot be read, its
// last good value serves until it is maxStale old, or without end if that is 0.
func Managed(cfg aws.Config, name, arn string, maxStale time.Duration, now func() time.Time) Secret {
	client := secretsmanager.NewFromConfig(cfg)
	read := func(ctx context.Context, stage string) (string, error) {
		out, err := client.GetSecretValue(ctx, &secretsmanager.GetSecretValueInput{SecretId: &arn, VersionStage: &stage})
		if _, absent := errors.AsType[*types.ResourceNotFoundException](err); absent && stage == "AWSPREVIOUS" {
			return "", nil
		}
		if err != nil {
			return "", fmt.Errorf("%w: %s: %w", ErrUnavailable, name, err)
		}
		if aws.ToString(out.SecretString) == "" && stage == "AWSCURRENT" {
			return "", fmt.Errorf("%w: %s has no string value", ErrUnavailable, name)
		}
		return aws.ToString(out.SecretString), nil
	}
	m := new(managed)
	for stage, value := range map[string]*cache.Value[string]{"AWSCURRENT": &m.current, "AWSPREVIOUS": &m.previous} {
		value.Name, value.MaxAge, value.MaxStale, value.Now = name, MaxAge, maxStale, now
		value.Load = func(ctx context.Context) (string, error) { return read(ctx, stage) }
	}
	return m
}

func (m *managed) Get(ctx context.Context) (string, error) { return m.current.Get(ctx) }

func (m *managed) Find(ctx context.Context, fits func(string) bool) (bool, error) {
	tried := []string{""}
	try := func(value string) bool {
		if slices.Contains(tried, value) {
			return false
		}
		tried = append(tried, value)
		return fits(value)
	}
	current, err := m.current.Get(ctx)
	if err != nil || try(current) {
		return err == nil, err
	}
	if previous, fresh := m.previous.Peek(); fresh && try(previous) {
		return true, nil
	}
	now := m.current.Now()
	if last := m.reread.Load(); last != nil && now.Sub(last.at) < rereadEvery {
		return false, last.err
	}
	values, err := m.Recent(ctx)
	m.reread.Store(&reread{now, err})
	return slices.ContainsFunc(values, try), err
}

func (m *managed) Recent(ctx context.Context) ([]string, error) {
	current, err := m.current.Reload(ctx)
	if err != nil {
		return nil, err
	}
	previous, err := m.previous.Reload(ctx)
	if err != nil {
		return nil, err
	}
	if previous == "" {
		return []string{current}, nil
	}
	return []string{current, previous}, nil
}
