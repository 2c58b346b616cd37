package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"

	"github.com/phone-otp/phone-otp/internal/auth/secret"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/operator/client"
	"github.com/phone-otp/phone-otp/internal/operator/support"
	"github.com/phone-otp/phone-otp/internal/phone"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store"
	"github.com/phone-otp/phone-otp/internal/store/dynamo"
)

// deployment is an opened target.
type deployment struct {
	local bool
	aws   aws.Config
	table *dynamo.Table
	// stack is the name, also where the operator gave an ARN.
	stack string
	// outputs and parameters are the stack's. The local server has a few of each.
	outputs, parameters map[string]string
	// deployed are the settings from the template.
	deployed settings.Values
}

func (d *deployment) api() client.API { return client.API{URL: d.outputs["ApiUrl"], AWS: d.aws} }

// stored is the operator's layer of the settings, unchecked.
func (d *deployment) stored(ctx context.Context) (settings.Values, error) {
	record, err := store.Read[settings.Values](ctx, d.table, settings.ItemKey)
	if errors.Is(err, store.ErrUnreadable) {
		err = fmt.Errorf("the stored settings: %w; overwrite them with otpctl settings import --replace", err)
	}
	values := settings.Values{}
	for name, value := range record.Value {
		values[name] = json.RawMessage(unescapeHTML.Replace(string(value)))
	}
	return values, err
}

func (t target) openStored(ctx context.Context) (*deployment, settings.Values, error) {
	d, err := t.open(ctx)
	if err != nil {
		return nil, nil, err
	}
	stored, err := d.stored(ctx)
	return d, stored, err
}

// unescapeHTML undoes the escapes that storing JSON adds. It steps over an escaped backslash.
var unescapeHTML = strings.NewReplacer(`\\`, `\\`, `\u0026`, "&", `\u003c`, "<", `\u003e`, ">")

// inForce is the settings that a newly started function would run on.
func (d *deployment) inForce(ctx context.Context) (*settings.Settings, error) {
	live, err := settings.NewLive(d.table, d.deployed, time.Now)
	if err != nil {
		return nil, fmt.Errorf("the deployed settings: %w", err)
	}
	return live.Get(ctx)
}

// records is a deployment opened for work on its phones and challenges.
type records struct {
	*deployment
	support.Records
}

func (t target) openRecords(ctx context.Context) (records, error) {
	d, err := t.open(ctx)
	if err != nil {
		return records{}, err
	}
	var key secret.Secret = secret.Fixed(local.CodeKey)
	if !d.local {
		key = secret.Managed(d.aws, "the hashing key", d.outputs["CodeKeyArn"], 0, time.Now)
	}
	s, err := d.inForce(ctx)
	return records{d, support.Records{Table: d.table, Key: key, Settings: s, Now: time.Now()}}, err
}

// phoneArg is the argument of a command about one phone. It takes several words, so that a number
// with spaces needs no quotes.
type phoneArg struct {
	Phone []string `arg:"" help:"As people write it, such as +44 7400 123456. A national number needs auth.otp_default_region."`
}

func (t target) openPhone(ctx context.Context, arg phoneArg) (records, phone.Number, error) {
	d, err := t.openRecords(ctx)
	if err != nil {
		return d, phone.Number{}, err
	}
	n, err := d.readPhone(arg.Phone)
	return d, n, err
}

func (d records) readPhone(words []string) (phone.Number, error) {
	text := strings.Join(words, " ")
	n, err := d.Settings.ReadPhone(text, true, "", d.Now)
	if err != nil {
		return phone.Number{}, fmt.Errorf("the phone %q %w", text, err)
	}
	return n, nil
}
