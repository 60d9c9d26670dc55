package result

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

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
	rename   func(text string) string
	estimate func(value, low, high float64) string
}

func (r *Result) writeTable(w io.Writer, all bool) error {
	t := &table{Result: r, page: page{out: bufio.NewWriter(w)}, members: r.members(), shown: map[*Row]bool{}}
	settings := make([]Case, len(t.members))
	for i := range t.members {
		settings[i] = t.members[i].setting
	}
	t.rename, t.estimate = words.Renamer(settings), words.Brief
	t.outline, _ = w.(*outline.Outline)
	t.writeAnswer()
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

// member is one case of a result.
type member struct {
	setting Case
	name    string
	rows    Rows
	skipped string // why it has no rows
	effort  Effort
}

// members returns the cases in order, those with no answer too. They share the result's rows.
func (r *Result) members() (members []member) {
	skipped := r.Skipped
	skip := func(upTo int) {
		for ; len(skipped) > 0 && skipped[0].Number <= max(upTo, len(members)); skipped = skipped[1:] {
			members = append(members, member{setting: skipped[0].Case, skipped: skipped[0].Reason})
		}
	}
	for start, end := 0, 0; start < len(r.Rows); start = end {
		first := &r.Rows[start]
		// A sweep may list one value twice, and then the first figure comes round again.
		for end++; end < len(r.Rows) && r.Rows[end].Case.equal(first.Case); end++ {
			if r.Rows[end].Key == first.Key && r.Rows[end].Method == first.Method {
				break
			}
		}
		skip(0)
		members = append(members, member{setting: first.Case, rows: r.Rows[start:end]})
	}
	skip(math.MaxInt)

	efforts := map[string]Effort{}
	for _, e := range r.Effort {
		efforts[e.Case.String()] = e
	}
	settings := make([]Case, len(members))
	for i := range members {
		m := &members[i]
		if r.Plans != nil { // less the answer, which a case with no plan lacks
			m.setting = m.setting[:min(len(m.setting), len(r.Plans[0].Case))]
		}
		m.effort, settings[i] = efforts[m.setting.String()], m.setting
		if r.Tuning != nil { // the values can be long, and stand in the answer
			settings[i] = m.setting[:min(1, len(m.setting))]
		}
	}
	for i, name := range words.Cases(settings) {
		members[i].name = name
	}
	return members
}

// figure is the rows of one key in one case: a row for each method.
type figure []Row

// figures returns the case's figures whose keys keep accepts, in order.
func (m *member) figures(keep func(Key) bool) (figures []figure) {
	for start, end := 0, 0; start < len(m.rows); start = end {
		for end < len(m.rows) && m.rows[end].Key == m.rows[start].Key {
			end++
		}
		if keep(m.rows[start].Key) {
			figures = append(figures, figure(m.rows[start:end]))
		}
	}
	return figures
}

// figure returns nil if the case does not have it.
func (m *member) figure(key Key) figure {
	found := m.figures(func(k Key) bool { return k == key })
	if found == nil {
		return nil
	}
	return found[0]
}

func (f figure) by(method Method) (Row, bool) {
	i := slices.IndexFunc(f, func(row Row) bool { return row.Method == method })
	if i < 0 {
		return Row{}, false
	}
	return f[i], true
}

// best returns the simulation's row, or else that of the closest theory.
func (f figure) best() (Row, bool) {
	for _, method := range []Method{Simulation, Exact, Refined2, Refined, Fluid, Ideal} {
		row, found := f.by(method)
		if found {
			return row, true
		}
	}
	return Row{}, false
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
	return row.text(t.estimate)
}

// rounding is the share of a figure that the noise of arithmetic can reach.
const rounding = 1e-12

// reach returns how far from 0 the row's value and interval go.
func (r Row) reach() float64 {
	return max(math.Abs(r.Value), math.Abs(r.Low.Value), math.Abs(r.High.Value))
}

func (r Row) text(estimate func(value, low, high float64) string) string {
	switch {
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

// tellingLoss is the share of lost jobs from which they could flatter a p99.
const tellingLoss = 0.001

func (t *table) writeFooter(all bool) {
	var lines []string
	if slices.ContainsFunc(t.Rows, func(row Row) bool { return row.Method == Simulation && row.Low.Valid }) {
		lines = append(lines, "Intervals are 95%.")
	}
	if slices.ContainsFunc(t.Rows, func(row Row) bool { return row.Metric == Loss && row.Value >= tellingLoss }) {
		lines = append(lines, "Responses leave out the jobs that were lost.")
	}
	hidden := -len(t.shown)
	for i := range t.members {
		hidden += len(t.members[i].figures(func(Key) bool { return true }))
	}
	if hidden > 0 && !all && t.outline == nil {
		lines = append(lines, fmt.Sprintf("--all shows %s.", counted(hidden, "more figure")))
	}
	if lines != nil {
		lines = []string{strings.Join(lines, " ")}
	}
	if len(t.Effort) == 1 && len(t.members) == 1 {
		lines = append(lines, t.effortSentence(t.Effort[0]))
	}
	for i, text := range append(lines, t.notes(all)...) {
		if i == 0 {
			t.block("")
		}
		t.wrap("", text)
	}
}

// mostNotes keeps a sweep whose cases each have notes of their own readable.
const mostNotes = 12

func (t *table) notes(all bool) (lines []string) {
	for _, note := range withOneTailNote(t.Notes) {
		if all || !strings.HasPrefix(note, string(Difference)+": ") { // about a column that only the full table has
			lines = append(lines, t.rename(note))
		}
	}
	if len(lines) > mostNotes && !all && t.outline == nil {
		return append(lines[:mostNotes], fmt.Sprintf("--all shows %s.", counted(len(lines)-mostNotes, "more note")))
	}
	return lines
}

// withOneTailNote keeps, of the cases' notes on how small a tail the limit can show, the one that covers the rest.
func withOneTailNote(notes []string) []string {
	bound := func(note string) (x float64) {
		_, _ = fmt.Sscanf(note, "fluid and refined tails below %g", &x) // any other note leaves 0
		return x
	}
	widest := 0.0
	for _, note := range notes {
		widest = max(widest, bound(note))
	}
	return slices.DeleteFunc(slices.Clone(notes), func(note string) bool { return bound(note) > 0 && bound(note) < widest })
}

func (r *Result) effortSentence(e Effort) string {
	text := fmt.Sprintf("%s engine: %s of length %s", e.Engine, counted(e.Replications, "replication"), r.duration(e.Length))
	if e.Warmup.Valid {
		text += " after a warm-up of " + r.duration(e.Warmup.Value)
	}
	text += fmt.Sprintf(", %d jobs measured", e.Arrived)
	if len(e.Controls) > 0 {
		text += ", with control variates"
	}
	return fmt.Sprintf("%s; stopped by %s", text, e.Stopped)
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
