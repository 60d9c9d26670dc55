package present

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// writeSummary gives a page the main figures of a lone case.
func (d *draft) writeSummary(m *member) {
	if d.Tried == nil {
		d.say(d.runSentence(m))
		d.writePeaks(m)
	}
	for _, metric := range []result.Metric{result.Response, result.ResponseP99, result.Loss, result.Servers, result.Utilization, result.Queue} {
		row, found := m.whole(metric).best()
		if !found {
			continue
		}
		value, aside := d.parts(row)
		d.outline.KeyFigures = append(d.outline.KeyFigures, KeyFigure{Name: words.Metric(metric), Value: visible.Text(value), Aside: aside})
	}
}

func (d *draft) runSentence(m *member) string {
	mean, found := m.whole(result.Response).best()
	queue, hasQueue := m.whole(result.Queue).own()
	p99, hasP99 := m.whole(result.ResponseP99).own()
	tail, _ := d.parts(p99)
	switch {
	case mean.Far:
		return "Theory gives only the limit of a large farm, which may be far from this one. Simulate it for its own response."
	case !found && hasP99:
		return "1 job in 100 takes longer than " + tail + d.lossBeside(m) + ". There is no figure for the mean response."
	case !found && m.Effort.Lost > 0 && m.Effort.Finished == 0:
		return "Every job is lost."
	case !found && hasQueue:
		return "The mean number of jobs at a server is " + d.quantity(queue) + "."
	case !found:
		return "The figures are in the tables below."
	}
	value, _ := d.parts(mean)
	if d.TimeUnit == "" {
		value += " units of time"
	}
	text := "A job takes " + value + " on average"
	loss, _ := m.whole(result.Loss).best()
	switch {
	case infinite(mean):
		text = "The mean response is infinite" + d.lossBeside(m)
	case loss.Far || bounded(loss):
		text += d.lossBeside(m)
	case loss.Value > 0:
		text = words.Percent(loss.Value) + " of jobs are lost. The others take " + value + " on average"
	}
	if hasP99 {
		text += ", and 1 in 100 takes longer than " + tail
	}
	return text + "."
}

// writePeaks names the worst windows, which the figures of the whole period hide.
func (d *draft) writePeaks(m *member) {
	for _, metric := range []result.Metric{result.ResponseP99, result.Loss} {
		windows := m.Rows.Where(func(r result.Row) bool {
			return r.Metric == metric && r.Group == result.All && r.Time.Valid && r.Method == result.Simulation && r.Value > 0
		})
		if len(windows) < 2 {
			continue
		}
		worst := slices.MaxFunc(windows, func(a, b result.Row) int { return cmp.Compare(a.Value, b.Value) })
		d.say(fmt.Sprintf("The %s peaks at %s, in the window to %s.", words.Metric(metric), d.quantity(worst), d.duration(worst.Time.Value)))
	}
}

// parts returns a row's value with its unit, and its interval or the theory that it is from.
func (d *draft) parts(row result.Row) (value, aside string) {
	text := rowText(row, words.Brief)
	switch {
	case row.Far:
		return "unknown", "(only a far limit)"
	case infinite(row) || bounded(row) && row.Value == 0:
		return text, ""
	case row.Method != result.Simulation:
		value, aside = words.Number(row.Value), "("+string(row.Method)+")"
	default:
		value, aside, _ = strings.Cut(text, " ")
	}
	return words.WithUnit(value, words.Unit(row.Metric, d.TimeUnit)), aside
}

// quantity returns a row for a sentence, as "2.61 ± 0.03 s".
func (d *draft) quantity(row result.Row) string {
	value, aside := d.parts(row)
	if strings.HasPrefix(aside, "±") { // the unit is of both
		return words.WithUnit(rowText(row, words.Brief), words.Unit(row.Metric, d.TimeUnit))
	}
	return strings.TrimSpace(value + " " + aside)
}

// lossBeside returns what follows a case's response in a sentence, since a case that drops
// jobs is quick with the rest. It is empty if no case can lose a job.
func (d *draft) lossBeside(m *member) string {
	loss, _ := m.whole(result.Loss).best()
	switch {
	case !d.lossy:
		return ""
	case loss.Far:
		return " (loss unknown)"
	case bounded(loss):
		return " (at most " + words.Percent(words.RoundUp(loss.High.Value)) + " lost)"
	case loss.Value == 0:
		return " (none lost)"
	}
	return " (" + words.Percent(loss.Value) + " lost)"
}
