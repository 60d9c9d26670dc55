package present

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// What a table shows, so that it stays readable.
const (
	rarestShown = 1e-6
	nearlyAll   = 0.99 // servers with many slots have a long run of such levels, which say little
	levelsShown = 12   // after that run, and beyond them the powers of two
	mostLines   = 60   // of a grid of groups, positions or times
)

// writeRun writes the figures of a lone case: those about jobs first, and the queue levels last.
func (d *draft) writeRun(m *member) {
	main := m.figures(func(k result.Key) bool {
		return k.Group == result.All && !k.Time.Valid && k.Level == 0 && k.Position == 0 && k.Metric != result.TimeShare &&
			(k.Metric != result.Messages || m.Effort.Messages > 0)
	})
	slices.SortStableFunc(main, func(a, b figure) int { return cmp.Compare(interest(a[0].Metric), interest(b[0].Metric)) })
	d.grid("", d.byMethod(m, main, Column{Cell: func(i int) string { return d.title(main[i][0].Key) }}))
	d.writeGroups(nil)

	d.writeTimeShares(m)
	placed := m.figures(func(k result.Key) bool { return k.Position > 0 && !k.Time.Valid && k.Metric != result.TimeShare })
	if len(placed) <= mostLines {
		d.grid("By server", d.byMethod(m, placed, Column{Cell: func(i int) string { return d.longTitle(placed[i][0].Key) }}))
	}
	d.writeTimes()
	d.writeLevels(m)
	d.writeFailures(m)
}

// writeFailures writes the figures that failed their check and are not yet on the page with it.
func (d *draft) writeFailures(m *member) {
	failed := map[result.Key]bool{}
	for _, c := range m.Checks {
		failed[c.Key] = c.Verdict == result.Fail
	}
	figures := slices.DeleteFunc(m.figures(func(k result.Key) bool { return failed[k] }), func(f figure) bool {
		return d.shown[&f[0]] && f[0].Group == result.All && !f[0].Time.Valid
	})
	heading := "Other checks that fail"
	if len(figures) > levelsShown {
		heading += fmt.Sprintf(" (the first %d of %d)", levelsShown, len(figures))
		figures = figures[:levelsShown]
	}
	d.grid(heading, d.byMethod(m, figures, Column{Cell: func(i int) string { return d.longTitle(figures[i][0].Key) }}))
}

func (d *draft) writeLevels(m *member) {
	levels := m.figures(func(k result.Key) bool { return k.Metric == result.Tail && k.Group == result.All })
	if levels == nil {
		return
	}
	heading, when := "Queue levels: the share of servers with at least so many jobs", levels[0][0].Time
	if when.Valid { // there is no average over time
		when = levels[len(levels)-1][0].Time
		heading += ", at time " + d.duration(when.Value)
	}
	levels = tellingLevels(slices.DeleteFunc(levels, func(f figure) bool { return f[0].Time != when }))
	d.grid(heading, d.byMethod(m, levels, Column{Title: "jobs", Cell: func(i int) string { return strconv.Itoa(levels[i][0].Level) }}))
}

// interest orders metrics by how soon a reader wants them.
func interest(metric result.Metric) int {
	first := []result.Metric{result.Response, result.ResponseOver, result.Loss, result.Goodput, result.Wait, result.Slowdown, result.Attempts, result.Hits, result.Servers, result.Utilization}
	if !slices.Contains(first, metric.Base()) {
		return len(first)
	}
	return slices.Index(first, metric.Base())
}

// tellingLevels returns the levels at which the share of servers falls.
func tellingLevels(levels []figure) (kept []figure) {
	plateau := 0 // the last level that nearly all servers reach
	for _, f := range levels {
		n := f[0].Level
		if n > 1 && !slices.ContainsFunc(f, func(row result.Row) bool { return row.Value < nearlyAll }) {
			plateau = n
		}
		falling := n != plateau && n <= plateau+levelsShown
		powerOfTwo := n&(n-1) == 0
		if (falling || powerOfTwo) && slices.ContainsFunc(f, func(row result.Row) bool { return row.Value >= rarestShown }) {
			kept = append(kept, f)
		}
	}
	return kept
}

// byMethod returns a grid with a line for each of a case's figures, and a column for each method.
func (d *draft) byMethod(m *member, figures []figure, labels ...Column) Grid {
	g, estimate := Grid{Rows: len(figures), Labels: labels}, words.Brief
	if d.view == Full {
		estimate = words.Estimate
	}
	for _, method := range result.Methods() {
		g.Columns = append(g.Columns, Column{Title: methodTitle(method), Cell: func(i int) string { return d.cellAs(estimate, figures[i], method) }})
	}
	verdicts := map[result.Key]result.Verdict{}
	for _, c := range m.Checks {
		verdicts[c.Key] = c.Verdict
	}
	g.Columns = append(g.Columns, Column{Title: "check", Cell: func(i int) string { return string(verdicts[figures[i][0].Key]) }})
	return g
}

func methodTitle(m result.Method) string {
	if m == result.CLT {
		return "clt sd"
	}
	return string(m)
}

// writeEverything writes every figure of every case, in the order of the rows.
func (d *draft) writeEverything() {
	for i := range d.members {
		m := &d.members[i]
		figures := m.figures(func(result.Key) bool { return true })
		when := func(title string, ofWindow bool) Column {
			return Column{Title: words.Heading(title, d.TimeUnit), Cell: func(i int) string {
				key := figures[i][0].Key
				if !key.Time.Valid || key.Metric.OfJobs() != ofWindow {
					return ""
				}
				return words.Digits(key.Time.Value, 6)
			}}
		}
		group := Column{Title: "group", Cell: func(i int) string {
			if figures[i][0].Group == result.All {
				return ""
			}
			return figures[i][0].Group
		}}
		name := Column{Cell: func(i int) string { return d.title(figures[i][0].Key) }}
		d.grid(m.name, d.byMethod(m, figures, when("time", false), when("window to", true), group, name))
	}
}

// writeConvergence writes a line for each size of farm, and a column for each figure and method.
func (d *draft) writeConvergence() {
	g := Grid{Rows: len(d.members), Labels: []Column{{Cell: func(i int) string { return d.members[i].name }}}}
	for _, key := range d.keys(func(k result.Key) bool { return k.Level == 0 }) {
		for _, method := range result.Methods() {
			title := words.Metric(key.Metric)
			if method != result.Simulation {
				title += ", " + methodTitle(method)
			}
			g.Columns = append(g.Columns, Column{Title: title, Cell: func(i int) string { return d.cell(d.members[i].figure(key), method) }})
		}
	}
	d.grid("", g)
}

// keys returns the keys of any case that keep accepts, in the order in which they first appear.
func (d *draft) keys(keep func(result.Key) bool) (keys []result.Key) {
	seen := map[result.Key]bool{}
	for _, m := range d.members {
		for i := range m.Rows {
			key := m.Rows[i].Key
			if keep(key) && !seen[key] {
				seen[key] = true
				keys = append(keys, key)
			}
		}
	}
	return keys
}
