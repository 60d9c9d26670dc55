package cli

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/lbsim/lbsim/sim"
)

const barSteps = 1000

// progress is the bar on a terminal. It is nil where there is none.
type progress struct {
	bar   *progressbar.ProgressBar
	shown time.Time
}

func (a *app) newProgress() *progress {
	file, isFile := a.stderr.(*os.File)
	if a.flags.quiet || !isFile || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	return &progress{bar: progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(a.stderr),
		progressbar.OptionSetWidth(30), progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(true))}
}

func (p *progress) show(share float64, format string, args ...any) {
	if time.Since(p.shown) < 100*time.Millisecond {
		return
	}
	p.shown = time.Now()
	p.bar.Describe(fmt.Sprintf(format, args...))
	_ = p.bar.Set(min(int(share*barSteps), barSteps-1)) // a full bar would never move again
}

func (p *progress) showRun(at sim.Progress) {
	if at.Pilot {
		p.show(0, "choosing the warm-up")
	} else {
		p.show(at.Done/float64(at.Planned), "%.0f of %d replications", at.Done, at.Planned)
	}
}

func (p *progress) showCases(done, cases int) {
	p.show(float64(done)/float64(cases), "%d of %d cases", done, cases)
}

func (p *progress) clear() {
	if p != nil {
		_ = p.bar.Clear()
	}
}
