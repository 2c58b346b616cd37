package app

import (
	"errors"

	"github.com/phone-otp/phone-otp/internal/api/cognito"
)

// Cognito builds the function behind a user pool's triggers.
func (a *App) Cognito() (cognito.Handler, error) {
	pool := a.Getenv("OTP_COGNITO_USER_POOL_ID")
	if pool == "" {
		return nil, errors.New("OTP_COGNITO_USER_POOL_ID is not set")
	}
	return cognito.Function{Gateway: a.Gateway, UserPoolID: pool}.Handle, nil
}
