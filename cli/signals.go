package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/lbsim/lbsim/internal/safefile"
)

// interruptGrace is how long work may take to stop after Ctrl-C. Some steps, such as
// reading a long trace, cannot be interrupted. Files are written whole or not at all,
// so it is safe not to wait for them.
const interruptGrace = 900 * time.Millisecond

// watchSignals returns a context that ends when the process is told to, and sees that it does.
func (a *app) watchSignals() context.Context {
	// A closed pipe then fails the write, and does not end the process before its other work.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // listening would undo nohup
		endings = append(endings, syscall.SIGHUP)
	}
	// The listening never stops: a closing terminal sends its signal twice, as does timeout.
	ctx, _ := signal.NotifyContext(context.Background(), endings...)
	context.AfterFunc(ctx, func() {
		time.Sleep(interruptGrace)
		if a.onSlurm.Load() {
			again := make(chan os.Signal, 1)
			signal.Notify(again, os.Interrupt)
			a.say("waiting for Slurm to cancel the job; another Ctrl-C may leave it running")
			<-again
		}
		exit(exitInterrupted)
	})
	return ctx
}

func exit(status int) {
	safefile.Abandon()
	os.Exit(status)
}

// untilClosed drops what is written after the reader of a pipe has left, as head does.
type untilClosed struct{ io.Writer }

func (w untilClosed) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if errors.Is(err, syscall.EPIPE) {
		return len(p), nil
	}
	return n, err
}
