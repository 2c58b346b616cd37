package local

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"maps"
	"sync"

	"github.com/aws/aws-lambda-go/events"
	"github.com/google/uuid"

	"github.com/phone-otp/phone-otp/internal/app"
)

// UserPoolID is that of the local stand-in for Cognito.
const UserPoolID = Region + "_local"

// UserPool stands in for enough of a Cognito user pool to try a page's sign-up and sign-in. It runs the real
// triggers, hides whether a user exists, and keeps no passwords.
type UserPool struct {
	env app.Env

	mu sync.Mutex
	// users holds each one's attributes, by user name.
	users    map[string]map[string]string
	sessions map[string]authSession
}

// authSession is a sign-in that waits for an answer.
type authSession struct {
	userName  string
	steps     []events.CognitoEventUserPoolsChallengeResult
	challenge events.CognitoEventUserPoolsCreateAuthChallengeResponse
}

// NewUserPool has no users.
func NewUserPool(env app.Env) *UserPool {
	return &UserPool{env: env, users: map[string]map[string]string{}, sessions: map[string]authSession{}}
}

// Reset forgets every user and session.
func (p *UserPool) Reset() {
	p.mu.Lock()
	defer p.mu.Unlock()
	clear(p.users)
	clear(p.sessions)
}

func (p *UserPool) signUp(ctx context.Context, in poolRequest) (object, error) {
	if in.Username == "" {
		return nil, poolError{"InvalidParameterException", "Username is required."}
	}
	attributes := in.UserAttributes.byName()
	if _, claimed := attributes["phone_number_verified"]; claimed {
		return nil, poolError{"NotAuthorizedException", "A client may not write phone_number_verified."}
	}
	var response events.CognitoEventUserPoolsPreSignupResponse
	request := object{"userAttributes": attributes, "clientMetadata": in.ClientMetadata, "validationData": in.ValidationData.byName()}
	if err := p.trigger(ctx, "PreSignUp", "SignUp", in.Username, request, &response); err != nil {
		return nil, err
	}
	if p.users[in.Username] != nil {
		return nil, poolError{"UsernameExistsException", "User already exists"}
	}
	if attributes["sub"] = uuid.NewString(); response.AutoVerifyPhone {
		if _, earlier := p.find(attributes["phone_number"]); earlier["phone_number"] == attributes["phone_number"] {
			earlier["phone_number_verified"] = "false"
		}
		attributes["phone_number_verified"] = "true"
	}
	p.users[in.Username] = attributes
	return object{"UserConfirmed": response.AutoConfirmUser, "UserSub": attributes["sub"]}, nil
}

// find takes a verified phone or a user name. An unknown user has no attributes.
func (p *UserPool) find(name string) (userName string, attributes map[string]string) {
	for userName, attributes := range p.users {
		if attributes["phone_number"] == name && attributes["phone_number_verified"] == "true" {
			return userName, attributes
		}
	}
	return name, p.users[name]
}

func (p *UserPool) initiateAuth(ctx context.Context, in poolRequest) (object, error) {
	if in.AuthFlow != "CUSTOM_AUTH" || in.AuthParameters["USERNAME"] == "" {
		return nil, poolError{"InvalidParameterException", "The local server takes only the flow CUSTOM_AUTH, with a USERNAME."}
	}
	userName, _ := p.find(in.AuthParameters["USERNAME"])
	return p.nextStep(ctx, authSession{userName: userName, steps: []events.CognitoEventUserPoolsChallengeResult{}})
}

func (p *UserPool) respond(ctx context.Context, in poolRequest) (object, error) {
	if in.ChallengeName != "CUSTOM_CHALLENGE" || in.ChallengeResponses["USERNAME"] == "" || in.ChallengeResponses["ANSWER"] == "" {
		return nil, poolError{"InvalidParameterException", "The challenge is CUSTOM_CHALLENGE, and needs a USERNAME and an ANSWER."}
	}
	session := p.sessions[in.Session]
	delete(p.sessions, in.Session)
	if userName, _ := p.find(in.ChallengeResponses["USERNAME"]); userName != session.userName {
		return nil, poolError{"NotAuthorizedException", "Invalid session for the user."}
	}
	var verdict events.CognitoEventUserPoolsVerifyAuthChallengeResponse
	request := object{"privateChallengeParameters": session.challenge.PrivateChallengeParameters, "challengeAnswer": in.ChallengeResponses["ANSWER"]}
	if err := p.authTrigger(ctx, "VerifyAuthChallengeResponse", session, request, &verdict); err != nil {
		return nil, err
	}
	session.steps = append(session.steps, events.CognitoEventUserPoolsChallengeResult{
		ChallengeName: in.ChallengeName, ChallengeResult: verdict.AnswerCorrect, ChallengeMetadata: session.challenge.ChallengeMetadata,
	})
	return p.nextStep(ctx, session)
}

// nextStep ends a sign-in, or gives it another challenge.
func (p *UserPool) nextStep(ctx context.Context, session authSession) (object, error) {
	var next events.CognitoEventUserPoolsDefineAuthChallengeResponse
	switch err := p.authTrigger(ctx, "DefineAuthChallenge", session, object{"session": session.steps}, &next); {
	case err != nil:
		return nil, err
	case next.FailAuthentication:
		return nil, poolError{"NotAuthorizedException", "Incorrect username or password."}
	case next.IssueTokens:
		token, err := Token(p.users[session.userName]["sub"], p.env.Now())
		return object{"AuthenticationResult": object{"AccessToken": token, "IdToken": token, "TokenType": "Bearer", "ExpiresIn": 3600}}, err
	}
	request := object{"challengeName": next.ChallengeName, "session": session.steps}
	if err := p.authTrigger(ctx, "CreateAuthChallenge", session, request, &session.challenge); err != nil {
		return nil, err
	}
	id := rand.Text()
	p.sessions[id] = session
	return object{"ChallengeName": next.ChallengeName, "ChallengeParameters": session.challenge.PublicChallengeParameters, "Session": id}, nil
}

func (p *UserPool) authTrigger(ctx context.Context, name string, session authSession, request object, response any) error {
	attributes := p.users[session.userName]
	maps.Copy(request, object{"userAttributes": attributes, "userNotFound": attributes == nil})
	return p.trigger(ctx, name, "Authentication", session.userName, request, response)
}

// trigger runs the function on a fresh instance, so that a new setting applies at once.
func (p *UserPool) trigger(ctx context.Context, name, cause, userName string, request object, response any) error {
	a, err := app.New(p.env)
	if err != nil {
		return err
	}
	handle, err := a.Cognito()
	if err != nil {
		return err
	}
	event, err := json.Marshal(object{"version": "1", "triggerSource": name + "_" + cause, "userPoolId": UserPoolID, "userName": userName, "request": request})
	if err != nil {
		return err
	}
	if event, err = handle(ctx, event); err != nil {
		return poolError{"UserLambdaValidationException", name + " failed with error " + err.Error() + "."}
	}
	return json.Unmarshal(event, &struct{ Response any }{response})
}
