package api

import (
	"net/http"
	"regexp"
	"slices"

	"github.com/aws/aws-lambda-go/events"
)

// allowedOrigin is the value for Access-Control-Allow-Origin, or "".
func (g *Gateway) allowedOrigin(origin string) string {
	switch {
	case slices.Contains(g.Origins, "*"):
		return "*"
	case slices.Contains(g.Origins, origin):
		return origin
	}
	return ""
}

// foreignPage reports whether a browser says that a page on another, unlisted origin made the request.
// CORS would hide the reply from that page, but a plain-text POST needs no preflight. Any site could
// then make its visitors ask for texts, each from a real user's address and network.
//
// It goes by Sec-Fetch-Site, which a page cannot set. Comparing Origin with Host would refuse pages
// that reach the API through a proxy on their own origin.
func (g *Gateway) foreignPage(r *request) bool {
	site := r.Header("Sec-Fetch-Site")
	return (site == "cross-site" || site == "same-site") && g.allowedOrigin(r.Header("Origin")) == ""
}

// headerNames is a list of HTTP field names.
var headerNames = regexp.MustCompile("^[\\w!#$%&'*+.^`|~, \\t-]+$")

// preflight is answered by the functions because API Gateway's own answer can name only one origin. It allows
// whatever headers the page asks for, since monitoring scripts add their own, and a page gains nothing by one.
func preflight(r *request, headers map[string]string) events.APIGatewayProxyResponse {
	allowed := "Authorization, Content-Type, Accept-Language"
	if asked := r.Header("Access-Control-Request-Headers"); headerNames.MatchString(asked) {
		allowed += ", " + asked
	}
	headers["Access-Control-Allow-Methods"] = "GET, POST"
	headers["Access-Control-Allow-Headers"] = allowed
	headers["Access-Control-Max-Age"] = "7200"
	return events.APIGatewayProxyResponse{StatusCode: http.StatusNoContent, Headers: headers}
}
