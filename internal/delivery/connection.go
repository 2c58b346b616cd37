package delivery

import (
	"context"
	"errors"
	"net"
	"net/http/httptrace"
	"strconv"
	"sync/atomic"

	"github.com/aws/smithy-go"
	smithyhttp "github.com/aws/smithy-go/transport/http"
)

// Connection records how far one HTTP call got.
type Connection struct{ sought, made atomic.Bool }

// Watch returns the context for a provider's one call, and the record of its connection.
func Watch(ctx context.Context) (context.Context, *Connection) {
	c := new(Connection)
	return httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) { c.sought.Store(true) },
		GotConn: func(httptrace.GotConnInfo) { c.made.Store(true) },
	}), c
}

// NoReply classifies a call that got no HTTP reply. Only a connection that was never made, because
// the lookup, the connect or TLS failed or hung, rules out that the text went.
func (c *Connection) NoReply(err error) Answer {
	op, ok := errors.AsType[*net.OpError](err)
	switch {
	case !c.made.Load() && (c.sought.Load() || ok && op.Op == "dial"):
		return Answer{Result: Refused, Cause: "unreachable"}
	case errors.Is(err, context.DeadlineExceeded):
		return Answer{Result: Unknown, Cause: "timeout"}
	default:
		return Answer{Result: Unknown, Cause: "connection_lost"}
	}
}

// AWSFailure classifies an error from an AWS client. Only a 4xx, or no connection, rules out that the
// text went.
func (c *Connection) AWSFailure(err error) Answer {
	reply, ok := errors.AsType[*smithyhttp.ResponseError](err)
	if !ok || reply.HTTPStatusCode() == 0 {
		return c.NoReply(err)
	}
	answer := Answer{Result: Unknown, Cause: "http_" + strconv.Itoa(reply.HTTPStatusCode())}
	if reply.HTTPStatusCode()/100 == 4 {
		answer.Result = Refused
		if api, ok := errors.AsType[smithy.APIError](err); ok {
			answer.Cause = api.ErrorCode()
		}
	}
	return answer
}
