package result

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/outline"
	"github.com/lbsim/lbsim/internal/words"
)

// WriteTable writes the result for people to read: the answer, and then the main figures.
// The layout may change between releases; programs should read JSON or CSV.
func (r *Result) WriteTable(w io.Writer) error { return r.writeTable(w, false) }

// WriteFullTable is [Result.WriteTable] with every row of the result.
func (r *Result) WriteFullTable(w io.Writer) error { return r.writeTable(w, true) }

// table is a result on its way to a page.
type table struct {
	*Result
	page
	members  []member
	shown    map[*Row]bool      // the first row of each figure on the page
	checks   map[string][]Check // by case
	marks    *marks
	lossy    bool // some case can lose jobs
	farShown bool // a cell has the farMark
	estimate func(value, low, high float64) string
}

func (r *Result) writeTable(w io.Writer, all bool) error {
	t := &table{Result: r, page: page{out: bufio.NewWriter(w)}, members: r.members(), shown: map[*Row]bool{}}
	for i := range t.members {
		t.members[i].complete()
		t.lossy = t.lossy || t.members[i].whole(Loss) != nil
	}
	t.marks, t.estimate = t.newMarks(), words.Brief
	if t.outline, _ = w.(*outline.Outline); t.outline != nil {
		for _, warning := range said(r.AllNotices(), Warning) {
			t.outline.Warnings = append(t.outline.Warnings, words.Visible(warning))
		}
	}
	t.writeAnswer()
	t.writePlanGrids(all)
	t.section(outline.Figures)
	switch {
	case r.Orders != nil:
		t.writeConvergence()
	case len(t.members) > 1:
		t.writeComparison()
	case len(t.members) == 1 && !all:
		t.writeRun(&t.members[0])
	}
	if all {
		t.estimate = words.Estimate
		t.section(outline.Everything)
		t.writeEverything()
	}
	t.section(outline.Notes)
	t.writeFooter(all)
	return t.out.Flush()
}

// cell returns a figure's value by one method, or "" if it has none.
func (t *table) cell(f figure, method Method) string {
	row, found := f.by(method)
	if !found {
		return ""
	}
	t.shown[&f[0]] = true
	own, _ := f.by(Simulation)
	if method == Difference && row.reach() < rounding*math.Abs(own.Value) {
		return "0"
	}
	if row.Far {
		t.farShown = true
		return row.text(t.estimate) + " " + farMark
	}
	return row.text(t.estimate)
}

// farMark follows a far limit in a column of its method, and takes its place in any other.
const farMark = "far"

// compared returns a row for a column in which it stands for the farm's figure.
func (t *table) compared(row Row) string {
	if row.Far {
		t.farShown = true
		return farMark
	}
	return row.text(t.estimate)
}

// comparedCell is [table.cell] for such a column.
func (t *table) comparedCell(f figure, method Method) string {
	row, found := f.by(method)
	if !found {
		return ""
	}
	t.shown[&f[0]] = true
	return t.compared(row)
}

// needsMethod reports whether such a column must say which theory the row's number is from.
func (r Row) needsMethod() bool { return r.Method != Simulation && !r.Far && !r.infinite() }

// rounding is the share of a figure that the noise of arithmetic can reach.
const rounding = 1e-12

// reach returns how far from 0 the row's value and interval go.
func (r Row) reach() float64 {
	return max(math.Abs(r.Value), math.Abs(r.Low.Value), math.Abs(r.High.Value))
}

func (r Row) text(estimate func(value, low, high float64) string) string {
	switch {
	case r.infinite():
		return "infinite"
	case r.bounded():
		return words.Bounded(r.Value, r.High.Value)
	case r.Method == CLT:
		return words.Digits(r.SD.Value, 3)
	case r.reach() < rounding/100 && slices.Contains([]Metric{Wait, VirtualWait, Bias, Remainder, RunError}, r.Metric.Base()):
		return "0" // these are found by subtraction, whereas a chance can truly be so small
	case r.Low.Valid && r.High.Valid:
		return estimate(r.Value, r.Low.Value, r.High.Value)
	case r.Method == Simulation: // with no interval, nothing vouches for more digits
		return words.Digits(r.Value, 3)
	}
	return words.Number(r.Value)
}

// title returns a key's metric in words, with its unit.
func (r *Result) title(k Key) string {
	return words.Heading(words.Figure(k.Metric, k.Level, k.Position, k.Threshold.Value, r.TimeUnit), words.Unit(k.Metric, r.TimeUnit))
}

// longTitle is title with the key's group and time.
func (r *Result) longTitle(k Key) string {
	return words.Heading(r.phrase(k), words.Unit(k.Metric, r.TimeUnit))
}

// phrase returns the whole of a key in words, for a sentence.
func (r *Result) phrase(k Key) string {
	text := words.Figure(k.Metric, k.Level, k.Position, k.Threshold.Value, r.TimeUnit)
	if k.Group != All && k.Group != "" {
		text += " of " + k.Group
	}
	switch {
	case k.ofWindow():
		text += " in the window to " + r.duration(k.Time.Value)
	case k.Time.Valid:
		text += " at time " + r.duration(k.Time.Value)
	}
	return text
}

func (r *Result) duration(x float64) string { return words.WithUnit(words.Digits(x, 6), r.TimeUnit) }

// ofWindow reports whether the key's time is the end of a window, and not a snapshot.
func (k Key) ofWindow() bool {
	return k.Time.Valid && k.Metric.OfJobs()
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
