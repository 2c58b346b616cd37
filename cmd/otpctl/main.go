// Command otpctl runs phone-otp locally, and operates a deployed stack.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/alecthomas/kong"

	"github.com/phone-otp/phone-otp/internal/version"
)

type commands struct {
	Version kong.VersionFlag `help:"Print the version and exit."`

	Serve    serveCmd    `cmd:"" help:"Run the whole service on this machine. It sends no real text."`
	Demo     demoCmd     `cmd:"" help:"Run one verification on an embedded stack, print it, and exit."`
	Settings settingsCmd `cmd:"" help:"Read and change the live settings."`
	Message  messageCmd  `cmd:"" help:"Look at the texts."`
	Guard    guardCmd    `cmd:"" help:"See and override the pumping guard."`
	Doctor   doctorCmd   `cmd:"" help:"Find what would keep texts from arriving, each with its fix."`
	Smoke    smokeCmd    `cmd:"" help:"Text a real phone, ask for the code, verify it and consume it."`
	Inspect  inspectCmd  `cmd:"" help:"Show what is known of a challenge or a phone. A ref or a phone reads the whole table."`
	Reset    resetCmd    `cmd:"" help:"Clear a phone's hourly and daily limits."`
	Forget   forgetCmd   `cmd:"" help:"Erase a phone from the table, and say what remains elsewhere. Reads the whole table."`
}

func main() {
	if err := run(context.Background(), os.Args[1:], &console{in: os.Stdin, out: os.Stdout, log: os.Stderr}); err != nil {
		fmt.Fprintln(os.Stderr, "otpctl:", err)
		os.Exit(1)
	}
}

func newParser(ctx context.Context, c *console) (*kong.Kong, error) {
	return kong.New(new(commands),
		kong.Name("otpctl"),
		kong.Description("Run phone-otp locally, and operate a deployed stack."),
		kong.Writers(c.out, c.log),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.Bind(c),
		kong.Vars{"version": "otpctl " + version.Number},
	)
}

func run(ctx context.Context, args []string, c *console) error {
	parser, err := newParser(ctx, c)
	if err != nil {
		return err
	}
	if len(args) == 0 || args[0] == "help" {
		args = append(args[min(1, len(args)):], "--help")
	}
	command, err := parser.Parse(args)
	if err != nil {
		return fmt.Errorf("%w (see --help)", err)
	}
	return command.Run()
}
