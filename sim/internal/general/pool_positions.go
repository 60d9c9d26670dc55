package general

import (
	"slices"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// positions measures a pool server by server, and its lines and rings window by window.
type positions struct {
	idle    vacancy               // by server
	windows [][]estimate.Position // by class, and by first server; none unless it is a line or a ring
}

// newPositions returns nil unless the model asks for them.
func newPositions(m *model.Model) *positions {
	if m.Positions() == 0 {
		return nil
	}
	p := &positions{idle: make(vacancy, m.Servers), windows: make([][]estimate.Position, len(m.Pool.Classes))}
	for i, c := range m.Layout().Classes {
		if c.Ring+c.Line > 0 {
			p.windows[i] = make([]estimate.Position, c.Sets(m.Servers))
		}
	}
	return p
}

// change records that a job came to some places (+1), or left them for good (-1).
func (p *positions) change(places []place, by int, now float64) {
	for _, at := range places {
		p.idle[at.server].change(by, now)
	}
}

// Finish adds a measured job that had some places.
func (p *positions) Finish(j core.Job, places []place) {
	windows := p.windows[j.Class]
	if windows == nil {
		return
	}
	// A user's assigner may list a window in any order. The first has no neighbour before it, unless all have.
	servers := int32(len(p.idle))
	first := 0
	if len(places) < len(p.idle) {
		first = slices.IndexFunc(places, func(at place) bool {
			before := (at.server + servers - 1) % servers
			return !slices.ContainsFunc(places, func(other place) bool { return other.server == before })
		})
	}
	window := &windows[min(int(places[max(first, 0)].server), len(windows)-1)]
	window.Finished++
	window.Response += j.End - j.Arrival
}
