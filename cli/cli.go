// Package cli is the lbsim command as a library. A main function that calls [Main]
// has every command and flag of lbsim, Slurm included, for policies of its own too.
package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync/atomic"

	"github.com/spf13/cobra"

	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/scenario"
)

// The exit statuses.
const (
	exitDone         = 0
	exitFail         = 1
	exitBadInput     = 2
	exitInconclusive = 3
	exitInterrupted  = 130
)

// Options make the command your own. The zero value gives lbsim itself.
type Options struct {
	// Name is what help and errors call the program. Empty means "lbsim".
	Name string
	// Kinds are the policies that scenarios may name, beside the built-in ones.
	Kinds []scenario.Kind
}

// app is one invocation.
type app struct {
	name           string
	reader         scenario.Reader
	stdin          io.Reader
	stdout, stderr io.Writer

	invoked  *cobra.Command
	against  source // the scenario of --against
	flags    flags
	status   int
	input    strings.Builder // what was read from stdin, which Slurm's tasks need again
	moreLogs []string        // the files of a log after its first
	taskArgs []string        // the arguments of a Slurm task
	onSlurm  atomic.Bool     // there is a job to cancel before the process ends
}

// Main runs the command line of this process, and exits with lbsim's status.
//
// Under --slurm each task runs this same program with arguments of lbsim's own, so
// call Main whatever the arguments are, and with the same options on every machine.
func Main(opts Options) {
	a := &app{
		name: cmp.Or(opts.Name, "lbsim"), reader: scenario.Reader{Kinds: opts.Kinds},
		stdin: os.Stdin, stdout: untilClosed{os.Stdout}, stderr: os.Stderr,
	}
	exit(a.execute(a.watchSignals(), os.Args[1:]))
}

// execute runs a command line, and returns the exit status.
func (a *app) execute(ctx context.Context, args []string) int {
	root := a.rootCommand()
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return a.status
	}
	if ctx.Err() != nil {
		// Only what follows the interruption itself is news, such as a job that may still run.
		news := strings.TrimPrefix(err.Error(), context.Cause(ctx).Error())
		news = strings.TrimPrefix(news, context.Canceled.Error())
		a.complain("interrupted" + news)
		return exitInterrupted
	}
	a.complain(err.Error())
	return cmp.Or(a.status, exitBadInput)
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   a.name,
		Short: "Simulate load balancing, and check it against theory",
		Long: a.name + ` simulates load balancing over a farm of servers, solves the same system by
theory, and says whether the two agree. FILE is a scenario in YAML or JSON, - for
standard input, or an access log, which stands for the farm that wrote it.

Exit status: 0 done or pass; 1 fail, or a target that cannot be met; 2 bad input, no
steady state or no theory; 3 inconclusive; 130 interrupted.`,
		Example:       fmt.Sprintf("  %[1]s example supermarket | %[1]s validate - --plot supermarket.png", a.name),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	info, found := debug.ReadBuildInfo()
	if found {
		root.Version = info.Main.Version
	}
	root.AddCommand(a.commands()...)
	root.SetOut(visible.Writer{To: a.stdout})
	root.SetErr(visible.Writer{To: a.stderr})
	return root
}

// say writes a line to standard error, where a failure has nowhere to be reported.
func (a *app) say(format string, args ...any) {
	_, _ = fmt.Fprintln(a.stderr, visible.Text(fmt.Sprintf(format, args...)))
}

// complain writes an error, which may have several lines. The later ones are indented, so
// that a line break in a user's text cannot pass for a message of its own.
func (a *app) complain(message string) {
	lead := a.name + ": "
	for line := range strings.Lines(message) {
		a.say("%s%s", lead, strings.Trim(line, "\t\n"))
		lead = "  "
	}
}

// note is say for what --quiet leaves out.
func (a *app) note(format string, args ...any) {
	if !a.flags.quiet {
		a.say(format, args...)
	}
}
