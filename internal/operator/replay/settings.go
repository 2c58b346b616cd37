package replay

import "github.com/phone-otp/phone-otp/internal/settings"

// Settings resolves those of a replay. Nothing is sent, so a channel can be offered without naming its provider.
func Settings(layers ...settings.Values) (*settings.Settings, error) {
	neverCalled := settings.Values{
		"external.whatsapp.active_provider": []byte(`"webhook"`),
		"external.call.active_provider":     []byte(`"webhook"`),
		"external.sms.webhook_url":          []byte(`"https://replay.invalid"`),
	}
	return settings.Resolve(append(layers, neverCalled)...)
}
