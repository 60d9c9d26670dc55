package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/lbsim/lbsim/sim"
)

const barSteps = 1000

// progress is the bar on a terminal. Nil shows nothing.
type progress struct {
	bar   *progressbar.ProgressBar
	shown time.Time
}

func (a *app) newProgress() *progress {
	if file, ok := a.stderr.(*os.File); a.flags.quiet || !ok || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	return &progress{bar: progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(a.stderr),
		progressbar.OptionSetWidth(30), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true))}
}

func (p *progress) show(share float64, format string, args ...any) {
	if p == nil || time.Since(p.shown) < 100*time.Millisecond {
		return
	}
	p.shown = time.Now()
	p.bar.Describe(fmt.Sprintf(format, args...))
	_ = p.bar.Set(min(int(share*barSteps), barSteps-1)) // a full bar would never move again
}

func (p *progress) ofRun() func(sim.Progress) {
	if p == nil {
		return nil
	}
	return func(at sim.Progress) {
		if at.Pilot {
			p.show(0, "choosing the warm-up")
		} else {
			p.show(at.Done/float64(at.Planned), "%.0f of %d replications", at.Done, at.Planned)
		}
	}
}

func (p *progress) clear() {
	if p != nil {
		_ = p.bar.Clear()
	}
}
