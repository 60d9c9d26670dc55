package engine

import (
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/estimate"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// detailed reports whether anything needs more of a job than its two times.
func (c *core) detailed() bool { return c.observe != nil || c.breakdown != nil }

// admit tallies an arrival, as lost unless it found room, and returns found.
func (c *core) admit(part, class int, arrival float64, found bool) bool {
	c.tallies[part].Arrive(found)
	if c.breakdown != nil {
		c.admitApart(part, class, arrival, found)
	}
	return found
}

// complete tallies a job whose end is known, and shows it to the observer. A loop
// may tally the jobs of the warm-up too, since open wipes them out.
func (c *core) complete(part int, j Job) {
	c.tallies[part].Finish(j.End-j.Arrival, j.Start-j.Arrival)
	if c.breakdown != nil {
		c.completeApart(part, j)
	}
	if c.observe != nil && j.Arrival >= c.from {
		c.observe(j)
	}
}

// breakdown has the tallies by class and by window, for a system that has classes or asks for more figures.
type breakdown struct {
	classes []estimate.Tally
	windows []estimate.Window
	others  []*estimate.Tally
}

func newBreakdown(m *model.Model) *breakdown {
	if !m.Features.Has(model.Classes, model.Measures) {
		return nil
	}
	b := &breakdown{classes: make([]estimate.Tally, len(m.Classes)), windows: make([]estimate.Window, m.Windows())}
	for i := range b.windows {
		b.windows[i] = estimate.Window{Jobs: make([]estimate.Tally, estimate.Tallies(m)), Classes: make([]estimate.Tally, len(m.Classes))}
	}
	return b
}

// otherTallies returns where a job counts beside its part's tally for the whole period.
func (c *core) otherTallies(part, class int, arrival float64) []*estimate.Tally {
	b := c.breakdown
	b.others = b.others[:0]
	if len(b.classes) > 0 {
		b.others = append(b.others, &b.classes[class])
	}
	if len(b.windows) > 0 {
		w := &b.windows[min(len(b.windows)-1, int(c.instant.latest(arrival)/c.m.Measure.Window))]
		b.others = append(b.others, &w.Jobs[part])
		if len(b.classes) > 0 {
			b.others = append(b.others, &w.Classes[class])
		}
	}
	return b.others
}

func (c *core) admitApart(part, class int, arrival float64, found bool) {
	for _, t := range c.otherTallies(part, class, arrival) {
		t.Arrive(found)
	}
}

func (c *core) completeApart(part int, j Job) {
	c.addMeasures(&c.tallies[part], j)
	for _, t := range c.otherTallies(part, j.Class, j.Arrival) {
		t.Finish(j.End-j.Arrival, j.Start-j.Arrival)
		c.addMeasures(t, j)
	}
}

func (c *core) addMeasures(t *estimate.Tally, j Job) {
	ask := &c.m.Measure
	if ask.Percentiles != nil {
		t.Waits.Add(j.Start - j.Arrival)
	}
	t.Over = lists.Extend(t.Over, len(ask.Over))
	for i := 0; i < len(ask.Over) && j.End > c.instant.latest(j.Arrival+ask.Over[i]); i++ {
		t.Over[i]++
	}
	if ask.Slowdown && j.Size > 0 {
		t.Slowdown += (j.End - j.Arrival) / j.Size
		t.Sized++
	}
}
