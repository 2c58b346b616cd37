package challenge

// Purpose says what a verification is for. A backend must name the same one to consume it.
type Purpose string

// The purposes.
const (
	SignUp       Purpose = "verify-phone-fan"
	Login        Purpose = "login-2fa"
	ProfilePhone Purpose = "verify-phone-profile"
	TwoFactor    Purpose = "2fa-setup"
	// SignIn makes a phone the only credential of an account.
	SignIn Purpose = "sign-in"
	// TwilioVerify is that of every verification in Twilio's API. No request can name it.
	TwilioVerify Purpose = "twilio-verify"
)

// Purposes lists those that a request can name.
func Purposes() []Purpose { return []Purpose{SignUp, Login, ProfilePhone, TwoFactor, SignIn} }

// SignedIn reports whether the purpose belongs to a signed-in user, whose subject is then bound to
// the challenge.
func (p Purpose) SignedIn() bool { return p == ProfilePhone || p == TwoFactor }

// OpensAccount reports whether the purpose lets someone into an existing account. Its consume must then
// name that account's phone, or anyone could get in with their own.
func (p Purpose) OpensAccount() bool { return p == Login || p == SignIn }
