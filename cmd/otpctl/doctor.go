package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/operator/doctor"
)

type doctorCmd struct {
	target
	format

	Origin []string `placeholder:"URL" help:"Your app's origin, such as https://app.example.com, to check that its pages may call the API."`
}

func (cmd *doctorCmd) Run(ctx context.Context, c *console) error {
	d, err := cmd.connect(ctx)
	if err != nil {
		return err
	}
	findings := doctor.Examine(ctx, doctor.Deployment{
		Local: d.local, AWS: d.aws, Table: d.table, Stack: d.stack, Outputs: d.outputs, Parameters: d.parameters, Origins: cmd.Origin,
	}, time.Now())

	count := map[doctor.Status]int{}
	var rows [][]string
	for _, f := range findings {
		count[f.Status]++
		rows = append(rows, []string{string(f.Status), f.Check, strings.ReplaceAll(f.Detail, "\n", "; ")})
		if f.Fix != "" {
			rows = append(rows, []string{"", "", "Fix: " + f.Fix})
		}
	}
	if count[doctor.Problem]+count[doctor.Unchecked] > 0 {
		err = fmt.Errorf("%d problem(s), and %d check(s) that could not run", count[doctor.Problem], count[doctor.Unchecked])
	}
	return errors.Join(c.report(cmd.format, map[string]any{"ok": err == nil, "findings": findings}, rows...), err)
}
