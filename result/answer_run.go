package result

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/outline"
	"github.com/lbsim/lbsim/internal/words"
)

// writeSummary gives an outline the main figures of a lone case.
func (t *table) writeSummary(m *member) {
	if t.Tried == nil {
		t.wrap("", t.runSentence(m))
		t.writePeaks(m)
	}
	for _, metric := range []Metric{Response, ResponseP99, Loss, Utilization, Queue} {
		row, found := m.whole(metric).best()
		if !found {
			continue
		}
		value, aside := t.parts(row)
		t.outline.KeyFigures = append(t.outline.KeyFigures, outline.KeyFigure{Name: words.Metric(metric), Value: words.Visible(value), Aside: aside})
	}
}

func (t *table) runSentence(m *member) string {
	mean, found := m.whole(Response).best()
	queue, hasQueue := m.whole(Queue).own()
	p99, hasP99 := m.whole(ResponseP99).own()
	tail, _ := t.parts(p99)
	switch {
	case mean.Far:
		return "Theory gives only the limit of a large farm, which may be far from this one. Simulate it for its own response."
	case !found && hasP99:
		return "1 job in 100 takes longer than " + tail + t.lossBeside(m) + ". There is no figure for the mean response."
	case !found && hasQueue:
		return "The mean number of jobs at a server is " + t.quantity(queue) + "."
	case !found:
		return "The figures are in the tables below."
	}
	value, _ := t.parts(mean)
	if t.TimeUnit == "" {
		value += " units of time"
	}
	text := "A job takes " + value + " on average"
	loss, _ := m.whole(Loss).best()
	switch {
	case mean.infinite():
		text = "The mean response is infinite" + t.lossBeside(m)
	case loss.Far || loss.bounded():
		text += t.lossBeside(m)
	case loss.Value > 0:
		text = words.Percent(loss.Value) + " of jobs are lost. The others take " + value + " on average"
	}
	if hasP99 {
		text += ", and 1 in 100 takes longer than " + tail
	}
	return text + "."
}

// writePeaks names the worst windows, which the figures of the whole period hide.
func (t *table) writePeaks(m *member) {
	for _, metric := range []Metric{ResponseP99, Loss} {
		windows := m.rows.Where(func(r Row) bool {
			return r.Metric == metric && r.Group == All && r.Time.Valid && r.Method == Simulation && r.Value > 0
		})
		if len(windows) < 2 {
			continue
		}
		worst := slices.MaxFunc(windows, func(a, b Row) int { return cmp.Compare(a.Value, b.Value) })
		t.wrap("", fmt.Sprintf("The %s peaks at %s, in the window to %s.", words.Metric(metric), t.quantity(worst), t.duration(worst.Time.Value)))
	}
}

// parts returns a row's value with its unit, and its interval or the theory that it is from.
func (t *table) parts(row Row) (value, aside string) {
	text := row.text(words.Brief)
	switch {
	case row.Far:
		return "unknown", "(only a far limit)"
	case row.infinite() || row.bounded() && row.Value == 0:
		return text, ""
	case row.Method != Simulation:
		value, aside = words.Number(row.Value), "("+string(row.Method)+")"
	default:
		value, aside, _ = strings.Cut(text, " ")
	}
	return words.WithUnit(value, words.Unit(row.Metric, t.TimeUnit)), aside
}

// quantity returns a row for a sentence, as "2.61 ± 0.03 s".
func (t *table) quantity(row Row) string {
	value, aside := t.parts(row)
	if strings.HasPrefix(aside, "±") { // the unit is of both
		return words.WithUnit(row.text(words.Brief), words.Unit(row.Metric, t.TimeUnit))
	}
	return strings.TrimSpace(value + " " + aside)
}

// lossBeside returns what follows a case's response in a sentence, since a case that drops
// jobs is quick with the rest. It is empty if no case can lose a job.
func (t *table) lossBeside(m *member) string {
	loss, _ := m.whole(Loss).best()
	switch {
	case !t.lossy:
		return ""
	case loss.Far:
		return " (loss unknown)"
	case loss.bounded():
		return " (at most " + words.Percent(words.RoundUp(loss.High.Value)) + " lost)"
	case loss.Value == 0:
		return " (none lost)"
	}
	return " (" + words.Percent(loss.Value) + " lost)"
}
