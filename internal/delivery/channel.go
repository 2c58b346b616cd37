package delivery

// Channel is the way in which a message reaches a phone.
type Channel string

// The channels.
const (
	SMS      Channel = "sms"
	WhatsApp Channel = "whatsapp"
	Call     Channel = "call"
)

// Channels lists them all.
func Channels() []Channel { return []Channel{SMS, WhatsApp, Call} }

// IsZero keeps SMS out of stored items, where no channel has always meant that.
func (c Channel) IsZero() bool { return c == "" || c == SMS }

// WhatsAppConfig is the operator's choices for WhatsApp.
type WhatsAppConfig struct {
	// Active is "" if there is no provider.
	Active string

	AWSPhoneNumberID  string
	MetaAPIVersion    string
	TemplateName      string
	TemplateLanguages []string

	// TwilioFrom is a number or a Messaging Service SID.
	TwilioFrom string
	// TwilioContentSIDs holds a template for each language.
	TwilioContentSIDs map[string]string
}

// CallConfig is the operator's choices for calls.
type CallConfig struct {
	// Active is "" if there is no provider.
	Active     string
	TwilioFrom string
}
