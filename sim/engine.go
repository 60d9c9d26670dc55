package sim

import (
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

// Engine is a method of simulation. All give the same metrics, with the same distribution.
type Engine string

// The engines.
const (
	// Auto picks the fastest engine that applies.
	Auto Engine = "auto"
	// Event keeps an event heap, and can simulate every system.
	Event Engine = "event"
)

// chooseEngine returns the engine to use, or why the one asked for does not apply.
func (m *model) chooseEngine(opts *Options) (Engine, error) {
	if opts.Engine != Auto && opts.Engine != Event {
		return "", fault.At("run.engine", "must be auto or event, not %q", opts.Engine)
	}
	if m.servers > limit.ListedServers {
		return "", m.tooManyServers()
	}
	return Event, nil
}

// plain reports whether the event engine can take its short path.
func (m *model) plain(observed bool) bool {
	return m.sampled && !m.sampling.All && !m.splits && m.Discipline == FIFO && m.View == View{} && !observed
}

func newEngine(_ Engine, c *core) (engine, error) {
	if c.m.pool != nil {
		return newPoolEngine(c)
	}
	if c.m.plain(c.observe != nil) {
		return newPlainEngine(c), nil
	}
	return newFarmEngine(c)
}
