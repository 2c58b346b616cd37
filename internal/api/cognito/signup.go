package cognito

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/challenge"
	"github.com/phone-otp/phone-otp/internal/otp"
)

// signUp confirms a user who has verified the phone that they give.
func (f Function) signUp(ctx context.Context, call *otp.Call, e *event) (any, error) {
	r := e.Request
	phone := r.UserAttributes["phone_number"]
	if phone == "" {
		return nil, nil
	}
	if strings.HasPrefix(e.UserName, "+") && e.UserName != phone {
		return nil, fmt.Errorf("%w: the user name is another phone than phone_number", challenge.ErrMismatch)
	}
	err := f.consume(ctx, call, claim{
		challengeID: cmp.Or(r.ClientMetadata["challengeId"], r.ValidationData["challengeId"]),
		purpose:     challenge.SignUp,
		phone:       phone,
		// The event has no id of its own. But a pool has one user of a name, so a second account differs here.
		attempt: fmt.Sprintf("%q %q %q", e.UserPoolID, e.UserName, r.UserAttributes),
	})
	if err != nil {
		return nil, err
	}
	return events.CognitoEventUserPoolsPreSignupResponse{AutoConfirmUser: true, AutoVerifyPhone: true}, nil
}

// pass leaves an administrator's or a federated sign-up as it is.
func (Function) pass(context.Context, *otp.Call, *event) (any, error) { return nil, nil }
