package present

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// cell returns a figure's value by one method, or "" if it has none.
func (d *draft) cell(f figure, method result.Method) string { return d.cellAs(words.Brief, f, method) }

// notation writes a value with its interval.
type notation func(value, low, high float64) string

func (d *draft) cellAs(estimate notation, f figure, method result.Method) string {
	row, found := f.by(method)
	if !found {
		return ""
	}
	d.shown[&f[0]] = true
	own, _ := f.by(result.Simulation)
	if method == result.Difference && reach(row) < rounding*math.Abs(own.Value) {
		return "0"
	}
	if row.Far {
		d.farShown = true
		return rowText(row, estimate) + " " + farMark
	}
	return rowText(row, estimate)
}

// farMark follows a far limit in a column of its method, and takes its place in any other.
const farMark = "far"

// compared returns a row for a column in which it stands for the farm's figure.
func (d *draft) compared(row result.Row) string {
	if row.Far {
		d.farShown = true
		return farMark
	}
	return rowText(row, words.Brief)
}

// comparedCell is [draft.cell] for such a column.
func (d *draft) comparedCell(f figure, method result.Method) string {
	row, found := f.by(method)
	if !found {
		return ""
	}
	d.shown[&f[0]] = true
	return d.compared(row)
}

// needsMethod reports whether such a column must say which theory the row's number is from.
func needsMethod(r result.Row) bool { return r.Method != result.Simulation && !r.Far && !infinite(r) }

// rounding is the share of a figure that the noise of arithmetic can reach.
const rounding = 1e-12

// reach returns how far from 0 the row's value and interval go.
func reach(r result.Row) float64 {
	return max(math.Abs(r.Value), math.Abs(r.Low.Value), math.Abs(r.High.Value))
}

func rowText(r result.Row, estimate notation) string {
	switch {
	case infinite(r):
		return "infinite"
	case bounded(r):
		return words.Bounded(r.Value, r.High.Value)
	case r.Method == result.CLT:
		return words.Digits(r.SD.Value, 3)
	case reach(r) < rounding/100 && slices.Contains([]result.Metric{result.Wait, result.VirtualWait, result.Bias, result.Remainder, result.RunError}, r.Metric.Base()):
		return "0" // these are found by subtraction, whereas a chance can truly be so small
	case r.Low.Valid && r.High.Valid:
		return estimate(r.Value, r.Low.Value, r.High.Value)
	case r.Method == result.Simulation: // with no interval, nothing vouches for more digits
		return words.Digits(r.Value, 3)
	}
	return words.Number(r.Value)
}

// title returns a key's metric in words, with its unit.
func (d *draft) title(k result.Key) string {
	return words.Heading(words.Figure(k, d.TimeUnit), words.Unit(k.Metric, d.TimeUnit))
}

// longTitle is title with the key's group and time.
func (d *draft) longTitle(k result.Key) string {
	return words.Heading(d.phrase(k), words.Unit(k.Metric, d.TimeUnit))
}

func (d *draft) phrase(k result.Key) string { return words.Phrase(k, d.TimeUnit) }

func (d *draft) duration(x float64) string { return words.Time(x, d.TimeUnit) }
