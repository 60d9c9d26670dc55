package result

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/words"
)

// What a table shows, so that it stays readable.
const (
	rarestShown = 1e-6
	nearlyAll   = 0.99 // servers with many slots have a long run of such levels, which say little
	levelsShown = 12   // after that run, and beyond them the powers of two
	mostLines   = 60   // of a grid of groups, positions or times
)

// writeRun writes the figures of a lone case: those about jobs first, and the queue levels last.
func (t *table) writeRun(m *member) {
	main := m.figures(func(k Key) bool { return k.Group == All && !k.Time.Valid && k.Level == 0 && k.Position == 0 })
	slices.SortStableFunc(main, func(a, b figure) int { return cmp.Compare(interest(a[0].Metric), interest(b[0].Metric)) })
	t.grid("", t.byMethod(m, main, column{cell: func(i int) string { return t.title(main[i][0].Key) }}))
	t.writeGroups(nil)

	placed := m.figures(func(k Key) bool { return k.Position > 0 && !k.Time.Valid })
	if len(placed) <= mostLines {
		t.grid("By server", t.byMethod(m, placed, column{cell: func(i int) string { return t.longTitle(placed[i][0].Key) }}))
	}
	t.writeTimes()
	t.writeLevels(m)
	t.writeFailures(m)
}

// writeFailures writes the figures that failed their check and are not yet on the page with it.
func (t *table) writeFailures(m *member) {
	failed := map[Key]bool{}
	for _, c := range t.checksOf(m) {
		failed[c.Key] = c.Verdict == Fail
	}
	figures := slices.DeleteFunc(m.figures(func(k Key) bool { return failed[k] }), func(f figure) bool {
		return t.shown[&f[0]] && f[0].Group == All && !f[0].Time.Valid
	})
	heading := "Other checks that fail"
	if len(figures) > levelsShown {
		heading += fmt.Sprintf(" (the first %d of %d)", levelsShown, len(figures))
		figures = figures[:levelsShown]
	}
	t.grid(heading, t.byMethod(m, figures, column{cell: func(i int) string { return t.longTitle(figures[i][0].Key) }}))
}

func (t *table) writeLevels(m *member) {
	levels := m.figures(func(k Key) bool { return k.Metric == Tail && k.Group == All })
	if levels == nil {
		return
	}
	heading, when := "Queue levels: the share of servers with at least so many jobs", levels[0][0].Time
	if when.Valid { // there is no average over time
		when = levels[len(levels)-1][0].Time
		heading += ", at time " + t.duration(when.Value)
	}
	levels = tellingLevels(slices.DeleteFunc(levels, func(f figure) bool { return f[0].Time != when }))
	t.grid(heading, t.byMethod(m, levels, column{title: "jobs", cell: func(i int) string { return strconv.Itoa(levels[i][0].Level) }}))
}

// interest orders metrics by how soon a reader wants them.
func interest(metric Metric) int {
	first := []Metric{Response, ResponseOver, Loss, Wait, Slowdown, Attempts, Utilization}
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
		if n > 1 && !slices.ContainsFunc(f, func(row Row) bool { return row.Value < nearlyAll }) {
			plateau = n
		}
		falling := n != plateau && n <= plateau+levelsShown
		powerOfTwo := n&(n-1) == 0
		if (falling || powerOfTwo) && slices.ContainsFunc(f, func(row Row) bool { return row.Value >= rarestShown }) {
			kept = append(kept, f)
		}
	}
	return kept
}

// byMethod returns a grid with a line for each of a case's figures, and a column for each method.
func (t *table) byMethod(m *member, figures []figure, labels ...column) grid {
	g := grid{rows: len(figures), labels: labels}
	for _, method := range Methods() {
		g.columns = append(g.columns, column{title: method.title(), cell: func(i int) string { return t.cell(figures[i], method) }})
	}
	verdicts := map[Key]Verdict{}
	for _, c := range t.checksOf(m) {
		verdicts[c.Key] = c.Verdict
	}
	g.columns = append(g.columns, column{title: "check", cell: func(i int) string { return string(verdicts[figures[i][0].Key]) }})
	return g
}

func (m Method) title() string {
	if m == CLT {
		return "clt sd"
	}
	return string(m)
}

func (t *table) checksOf(m *member) []Check {
	if t.checks == nil {
		t.checks = map[string][]Check{}
		for _, c := range t.Checks {
			t.checks[c.Case.String()] = append(t.checks[c.Case.String()], c)
		}
	}
	return t.checks[m.setting.String()]
}

// writeEverything writes every figure of every case, in the order of the rows.
func (t *table) writeEverything() {
	for i := range t.members {
		m := &t.members[i]
		figures := m.figures(func(Key) bool { return true })
		when := func(title string, ofWindow bool) column {
			return column{title: words.Heading(title, t.TimeUnit), cell: func(i int) string {
				key := figures[i][0].Key
				if !key.Time.Valid || key.ofWindow() != ofWindow {
					return ""
				}
				return words.Digits(key.Time.Value, 6)
			}}
		}
		group := column{title: "group", cell: func(i int) string {
			if figures[i][0].Group == All {
				return ""
			}
			return figures[i][0].Group
		}}
		name := column{cell: func(i int) string { return t.title(figures[i][0].Key) }}
		t.grid(m.name, t.byMethod(m, figures, when("time", false), when("window to", true), group, name))
	}
}

// writeConvergence writes a line for each size of farm, and a column for each figure and method.
func (t *table) writeConvergence() {
	g := grid{rows: len(t.members), labels: []column{{cell: func(i int) string { return t.members[i].name }}}}
	for _, key := range t.keys(func(k Key) bool { return k.Level == 0 }) {
		for _, method := range Methods() {
			title := words.Metric(key.Metric)
			if method != Simulation {
				title += ", " + method.title()
			}
			g.columns = append(g.columns, column{title: title, cell: func(i int) string { return t.cell(t.members[i].figure(key), method) }})
		}
	}
	t.grid("", g)
}

// keys returns the keys of any case that keep accepts, in the order in which they first appear.
func (t *table) keys(keep func(Key) bool) (keys []Key) {
	seen := map[Key]bool{}
	for _, m := range t.members {
		for i := range m.rows {
			key := m.rows[i].Key
			if keep(key) && !seen[key] {
				seen[key] = true
				keys = append(keys, key)
			}
		}
	}
	return keys
}
