package present

import (
	"math"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// reading is one case's figure, as it is held against another's.
type reading struct {
	result.Row
	of         *member
	difference result.Row // from the case that it is paired with; the zero Row if there is none
}

// read returns false if the case has no figure of its own for a metric.
func (m *member) read(metric result.Metric) (reading, bool) {
	f := m.whole(metric)
	if f == nil && metric == result.Loss && m.Rows != nil { // it cannot lose a job
		return reading{Row: result.Row{Key: result.Key{Metric: result.Loss, Group: result.All}, Method: result.Exact}, of: m}, true
	}
	row, found := f.own()
	difference, _ := f.by(result.Difference)
	return reading{row, m, difference}, found
}

func (r reading) infinite() bool { return infinite(r.Row) }

// span returns where the true figure may be. One with no interval is a point.
func (r reading) span() (low, high float64) {
	switch {
	case r.Method != result.Simulation:
		return r.Value - r.Error.Value, r.Value + r.Error.Value
	case r.High.Valid:
		return r.Low.Value, r.High.Value
	}
	return r.Value, r.Value
}

// trusted reports whether a conclusion can rest on the span.
func (r reading) trusted() bool {
	return r.Method != result.Simulation || r.infinite() || r.High.Valid && r.of.trusts(r.Metric)
}

// base returns the figure of the case that this one is paired with, or else its own.
func (r reading) base() float64 { return r.Value - r.difference.Value }

// below reports whether one figure is told apart from another, and lower. Cases that
// met the same jobs go by their paired differences, as the table's marks do.
func (d *draft) below(a, b reading) bool {
	if a.infinite() || b.infinite() {
		return !a.infinite()
	}
	if b.Value-a.Value <= resolution(a.Row)*math.Abs(b.Value) {
		return false
	}
	if math.Abs(a.base()-b.base()) <= 1e-9*math.Abs(b.Value) {
		x, y := a.difference, b.difference
		switch {
		case x.Low.Valid && y.Method == "":
			return d.marks.shows(x)
		case y.Low.Valid && x.Method == "":
			return d.marks.shows(y)
		case x.Low.Valid && y.Low.Valid && x.High.Value < y.Low.Value:
			return true
		}
	}
	_, high := a.span()
	low, _ := b.span()
	return high < low
}

// resolution returns the share of a figure by which another can differ and mean the same.
func resolution(r result.Row) float64 {
	if _, percentile := r.Metric.Quantile(); percentile && r.Method == result.Simulation {
		return 0.004 // that of the histogram
	}
	return 1e-9
}

// changeOf returns a change in per cent, as "12% lower", or "" if it has no such size.
func changeOf(before, after result.Row) string {
	switch {
	case before.Value <= 0 || infinite(before) || infinite(after) || bounded(before) || after.Value == before.Value:
		return ""
	case bounded(after) && after.High.Value < before.Value:
		return "at least " + words.Percent(1-after.High.Value/before.Value) + " lower"
	case bounded(after):
		return ""
	case after.Value < before.Value:
		return words.Percent(1-after.Value/before.Value) + " lower"
	}
	return words.Percent(after.Value/before.Value-1) + " higher"
}
