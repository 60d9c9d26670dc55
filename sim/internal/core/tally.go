package core

import (
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// Detailed reports whether anything needs more of a job than its two times.
func (c *Core) Detailed() bool { return c.Observe != nil || c.Breakdown != nil }

// Admit tallies an arrival, as lost unless it found room, and returns found.
func (c *Core) Admit(part, class int, arrival float64, found bool) bool {
	c.Tallies[part].Arrive(found)
	if c.Breakdown != nil {
		c.AdmitApart(part, class, arrival, found)
	}
	return found
}

// Complete tallies a job whose end is known, and shows it to the observer. A loop
// may tally the jobs of the warm-up too, since open wipes them out.
func (c *Core) Complete(part int, j Job) {
	c.Tallies[part].Finish(j.End-j.Arrival, j.Start-j.Arrival)
	if c.Breakdown != nil {
		c.CompleteApart(part, j)
	}
	if c.Observe != nil && j.Arrival >= c.From {
		c.Observe(j)
	}
}

// breakdown has the tallies by class and by window, for a system that has classes or asks for more figures.
type breakdown struct {
	Classes []estimate.Tally
	Windows []estimate.Window
	others  []*estimate.Tally
}

func newBreakdown(m *model.Model) *breakdown {
	if !m.Features.Has(model.Classes, model.Measures) {
		return nil
	}
	b := &breakdown{Classes: make([]estimate.Tally, len(m.Classes)), Windows: make([]estimate.Window, m.Windows())}
	for i := range b.Windows {
		b.Windows[i] = estimate.Window{Jobs: make([]estimate.Tally, estimate.Tallies(m)), Classes: make([]estimate.Tally, len(m.Classes))}
	}
	return b
}

// OtherTallies returns where a job counts beside its part's tally for the whole period.
func (c *Core) OtherTallies(part, class int, arrival float64) []*estimate.Tally {
	b := c.Breakdown
	b.others = b.others[:0]
	if len(b.Classes) > 0 {
		b.others = append(b.others, &b.Classes[class])
	}
	if len(b.Windows) > 0 {
		w := &b.Windows[min(len(b.Windows)-1, int(c.Instant.Latest(arrival)/c.Model.Measure.Window))]
		b.others = append(b.others, &w.Jobs[part])
		if len(b.Classes) > 0 {
			b.others = append(b.others, &w.Classes[class])
		}
	}
	return b.others
}

// AdmitApart is Admit for the tallies by class and by window.
func (c *Core) AdmitApart(part, class int, arrival float64, found bool) {
	for _, t := range c.OtherTallies(part, class, arrival) {
		t.Arrive(found)
	}
}

// CompleteApart is Complete for those, and for the figures that are asked for.
func (c *Core) CompleteApart(part int, j Job) {
	c.addMeasures(&c.Tallies[part], j)
	for _, t := range c.OtherTallies(part, j.Class, j.Arrival) {
		t.Finish(j.End-j.Arrival, j.Start-j.Arrival)
		c.addMeasures(t, j)
	}
}

func (c *Core) addMeasures(t *estimate.Tally, j Job) {
	ask := &c.Model.Measure
	if ask.Percentiles != nil {
		t.Waits.Add(j.Start - j.Arrival)
	}
	t.Over = lists.Extend(t.Over, len(ask.Over))
	for i := 0; i < len(ask.Over) && j.End > c.Instant.Latest(j.Arrival+ask.Over[i]); i++ {
		t.Over[i]++
	}
	if ask.Slowdown && j.Size > 0 {
		t.Slowdown += (j.End - j.Arrival) / j.Size
		t.Sized++
	}
}
