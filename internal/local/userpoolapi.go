package local

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/phone-otp/phone-otp/internal/api"
)

// poolRequest holds what the UserPool reads of any call.
type poolRequest struct {
	Username                       string
	UserAttributes, ValidationData attributeList
	ClientMetadata                 map[string]string

	AuthFlow, ChallengeName, Session   string
	AuthParameters, ChallengeResponses map[string]string
}

type attributeList []struct{ Name, Value string }

func (list attributeList) byName() map[string]string {
	values := map[string]string{}
	for _, attribute := range list {
		values[attribute.Name] = attribute.Value
	}
	return values
}

// poolError is an error as Cognito sends it.
type poolError struct {
	Type    string `json:"__type"`
	Message string `json:"message"`
}

func (e poolError) Error() string { return e.Message }

// ServeHTTP speaks Cognito's JSON protocol, to pages of any origin, as Cognito does.
func (p *UserPool) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Access-Control-Allow-Origin", "*")
	if r.Method == http.MethodOptions {
		w.Header().Set("Access-Control-Allow-Headers", r.Header.Get("Access-Control-Request-Headers"))
		return
	}
	reply, err := p.call(r)
	if refusal, ok := errors.AsType[poolError](err); ok {
		w.Header().Set("Content-Type", "application/x-amz-json-1.1")
		w.WriteHeader(http.StatusBadRequest)
		_ = json.NewEncoder(w).Encode(refusal) // Fails only if the client has gone.
		return
	}
	writeJSON(w, reply, err)
}

func (p *UserPool) call(r *http.Request) (object, error) {
	operation := map[string]func(context.Context, poolRequest) (object, error){
		"SignUp": p.signUp, "InitiateAuth": p.initiateAuth, "RespondToAuthChallenge": p.respond,
	}[strings.TrimPrefix(r.Header.Get("X-Amz-Target"), "AWSCognitoIdentityProviderService.")]
	if operation == nil {
		return nil, poolError{"UnknownOperationException", "The local server has only SignUp, InitiateAuth and RespondToAuthChallenge."}
	}
	var in poolRequest
	if err := json.NewDecoder(io.LimitReader(r.Body, api.MaxBody)).Decode(&in); err != nil {
		return nil, poolError{"SerializationException", "The body is not this call's JSON, or is over 8 KiB."}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	return operation(context.WithoutCancel(r.Context()), in)
}
