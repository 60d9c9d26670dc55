// Command lbsim simulates load balancing over a farm of servers, solves the same
// system by theory, and says whether the two agree. Run "lbsim help" for its commands.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// The exit statuses.
const (
	exitDone         = 0
	exitFail         = 1
	exitBadInput     = 2
	exitInconclusive = 3
	exitInterrupted  = 130
)

// app is one invocation.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	flags          flags
	status         int
	input          strings.Builder // what was read from stdin
	task           []string        // the arguments of a Slurm task
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // a second Ctrl-C ends the program at once
		// Some steps, such as reading a long trace, cannot be interrupted. Files are
		// written whole or not at all, so it is safe not to wait for them.
		time.Sleep(900 * time.Millisecond)
		os.Exit(exitInterrupted)
	})
	a := &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	os.Exit(a.execute(ctx, os.Args[1:]))
}

func (a *app) execute(ctx context.Context, args []string) int {
	root := &cobra.Command{
		Use:   "lbsim",
		Short: "Simulate load balancing, and check it against theory",
		Long: `lbsim simulates load balancing over a farm of servers, solves the same system by
theory, and says whether the two agree. FILE is a scenario in YAML or JSON, or - for
standard input.

Exit status: 0 done or pass; 1 fail, or a target that cannot be met; 2 bad input, no
steady state or no theory; 3 inconclusive; 130 interrupted.`,
		Example:       "  lbsim example supermarket | lbsim validate - --plot supermarket.png",
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		root.Version = info.Main.Version
	}
	root.AddCommand(a.commands()...)
	root.SetArgs(args)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return a.status
	case ctx.Err() != nil:
		a.say("lbsim: interrupted%s", strings.TrimPrefix(strings.TrimPrefix(err.Error(), context.Cause(ctx).Error()), context.Canceled.Error()))
		return exitInterrupted
	}
	a.say("lbsim: %v", err)
	if a.status == exitDone {
		return exitBadInput
	}
	return a.status
}

// say writes a line to standard error, where a failure has nowhere to be reported.
func (a *app) say(format string, args ...any) { _, _ = fmt.Fprintf(a.stderr, format+"\n", args...) }

// note is say for what --quiet leaves out.
func (a *app) note(format string, args ...any) {
	if !a.flags.quiet {
		a.say(format, args...)
	}
}
