package awssms

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/pinpointsmsvoicev2/types"

	"github.com/phone-otp/phone-otp/internal/delivery"
)

// classify gives AWS's reason as the cause. Only a fault of the number itself keeps the next provider
// from being asked.
func classify(err error, connection *delivery.Connection) delivery.Answer {
	answer := connection.AWSFailure(err)
	if answer.Result != delivery.Refused {
		return answer
	}
	var reason string
	if e, ok := errors.AsType[*types.ConflictException](err); ok {
		reason = string(e.Reason)
		answer.OptedOut = e.Reason == types.ConflictExceptionReasonDestinationPhoneNumberOptedOut
		if answer.OptedOut || e.Reason == types.ConflictExceptionReasonDestinationPhoneNumberBlockedByProtectNumberOverride {
			answer.Result = delivery.Undeliverable
		}
	}
	if e, ok := errors.AsType[*types.ValidationException](err); ok {
		reason = string(e.Reason)
		if e.Reason == types.ValidationExceptionReasonInvalidParameter && slices.ContainsFunc(e.Fields, isDestination) {
			answer.Result = delivery.Undeliverable
		}
	}
	if e, ok := errors.AsType[*types.ServiceQuotaExceededException](err); ok {
		reason = string(e.Reason)
	}
	if e, ok := errors.AsType[*types.AccessDeniedException](err); ok {
		reason = string(e.Reason)
	}
	answer.Cause = cmp.Or(reason, answer.Cause)
	return answer
}

func isDestination(field types.ValidationExceptionField) bool {
	return strings.EqualFold(aws.ToString(field.Name), "DestinationPhoneNumber")
}
