package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/phone-otp/phone-otp/internal/operator/support"
	"github.com/phone-otp/phone-otp/internal/phone"
)

type forgetCmd struct {
	target
	format
	phoneArg
}

func (cmd *forgetCmd) Run(ctx context.Context, c *console) error {
	d, n, err := cmd.openPhone(ctx, cmd.phoneArg)
	if err != nil {
		return err
	}
	erased, err := d.Forget(ctx, n)
	if err != nil {
		return fmt.Errorf("%s is not fully erased; run this again once this is mended: %w", n.E164, err)
	}
	remains, err := d.remains(ctx, n)
	if err != nil {
		err = fmt.Errorf("the list of what remains may be incomplete: %w", err)
	}
	rows := [][]string{
		{"Phone", n.E164},
		{"Deleted", fmt.Sprintf("%d challenge(s), %d limit item(s), %d item(s) of the guard's memory",
			erased.Challenges, erased.Limits, erased.GuardMemory)},
	}
	for _, place := range remains {
		rows = append(rows, []string{"Remains", place})
	}
	return errors.Join(c.report(cmd.format, map[string]any{"phone": n.E164, "deleted": erased, "remains": remains}, rows...), err)
}

// remains lists where the phone is still held. What an operator wrote is theirs to remove: lifting a
// block or changing a setting is more than an erasure.
func (d records) remains(ctx context.Context, n phone.Number) ([]string, error) {
	var places []string
	stored, unreadSettings := d.stored(ctx)
	if support.ListsTestNumber(stored, n) {
		places = append(places, "The stored auth.otp_test_numbers lists it. Take it out with otpctl settings set.")
	}
	if support.ListsTestNumber(d.deployed, n) {
		places = append(places, "The deployed auth.otp_test_numbers lists it. Take it out of ExtraSettings and deploy.")
	}
	scope, unreadGuard := d.GuardScope(ctx, n)
	if scope != "" {
		places = append(places, "A guard override names it. Remove that with otpctl guard unblock "+scope+".")
	}
	return append(places,
		"Audit lines show it as "+n.Mask()+" until the log's retention ends.",
		"The guard's totals for its range, shared with its neighbours and named by all but its last digits.",
		"The providers' records: SNS delivery logs, opt-out lists and sandbox numbers, and Twilio's message log.",
		"Any backup or export that you have made of the table.",
	), errors.Join(unreadSettings, unreadGuard)
}
