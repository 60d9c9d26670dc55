package result

import (
	"cmp"
	"slices"
	"strings"
)

// writeComparison writes a line for each case, with its main figures side by side.
func (t *table) writeComparison() {
	keys, marks := t.headline(), t.marks
	g := grid{
		rows:    len(t.members),
		labels:  []column{{title: "case", cell: func(i int) string { return t.members[i].name + marks.base(&t.members[i]) }}},
		instead: func(i int) string { return t.members[i].whySkipped() },
	}
	for _, key := range keys {
		title := t.title(key)
		if key.Group != All || key.Time.Valid {
			title = t.longTitle(key)
		}
		g.columns = append(g.columns, t.bestOf(title, g.rows, marks, func(i int) (*member, Key) { return &t.members[i], key }))
	}
	g.columns = append(g.columns,
		column{title: "check", cell: func(i int) string { return string(t.verdictOf(&t.members[i])) }},
		column{title: "caution", cell: func(i int) string { return t.members[i].caution() }})
	if t.Plans != nil { // the reasons stand in the answer
		g.instead = func(i int) string {
			if t.members[i].skipped != "" {
				return "no answer"
			}
			return ""
		}
	}
	t.grid("", g)
	t.writeMeasured(keys)
	t.writeGroups(marks)
	for i, text := range marks.legend() {
		if i == 0 {
			t.block("")
		}
		t.wrap("", text)
	}
	t.writeTimes()
}

// headline returns the figures by which cases are compared: those that the question
// names, the usual four, and those that the scenario asks to measure.
func (t *table) headline() []Key {
	var keys []Key
	add := func(key Key) {
		key.Group = cmp.Or(key.Group, All)
		if !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	var targets Rows
	if t.Tuning != nil {
		add(t.Tuning.Minimized)
		for _, c := range t.Tuning.Candidates {
			targets = append(targets, c.Rows...)
		}
	}
	for _, p := range t.Plans {
		for _, trial := range p.Tried {
			targets = append(targets, trial.Rows...)
		}
	}
	for _, row := range targets {
		if !row.Time.Valid { // each trial has a worst window of its own
			add(row.Key)
		}
	}
	present := t.keys(func(k Key) bool { return k.Group == All && !k.Time.Valid && k.Level == 0 && k.Position == 0 })
	for _, metric := range []Metric{Response, ResponseP99, Loss, Utilization} {
		if slices.Contains(present, Key{Metric: metric, Group: All}) {
			add(Key{Metric: metric})
		}
	}
	for _, key := range present {
		ownPercentile := key.Metric.Base() == Response && !slices.Contains(Metrics(), key.Metric)
		if ownPercentile || slices.Contains([]Metric{ResponseOver, Slowdown, Attempts, Relaxation}, key.Metric) {
			add(key)
		}
	}
	queues := t.keys(func(k Key) bool { return k.Metric == Queue && k.Group == All })
	if len(keys) < 3 && queues != nil { // theory may give little else
		key := queues[0]
		if key.Time.Valid {
			key = queues[len(queues)-1]
		}
		add(key)
	}
	return keys
}

// bestOf returns a column of figures, each by its best method. A theory is named in
// the title if the whole column is by it, and else in the cell.
func (t *table) bestOf(title string, rows int, marks *marks, at func(row int) (*member, Key)) column {
	var methods []Method
	for i := range rows {
		m, key := at(i)
		row, found := t.leading(m.figure(key))
		if found && !row.Far && !row.infinite() && !slices.Contains(methods, row.Method) {
			methods = append(methods, row.Method)
		}
	}
	if len(methods) == 1 && methods[0] != Simulation {
		title += ", " + string(methods[0])
	}
	return column{title: title, cell: func(i int) string {
		m, key := at(i)
		f := m.figure(key)
		row, found := t.leading(f)
		text := t.comparedCell(f, row.Method)
		if found && len(methods) > 1 && row.needsMethod() {
			text += " " + string(row.Method)
		}
		return text + marks.of(m, f)
	}}
}

// leading returns a figure's best row or, if a tuning judged by the figure, the row that it went by.
func (t *table) leading(f figure) (Row, bool) {
	if t.Tuning == nil || f == nil {
		return f.best()
	}
	for _, c := range t.Tuning.Candidates {
		for _, judged := range c.Rows {
			row, found := f.by(judged.Method)
			if found && !row.Far && judged.Key == row.Key {
				return row, true
			}
		}
	}
	return f.best()
}

// writeMeasured says what a trace's jobs really took, if that is the same in every case.
func (t *table) writeMeasured(keys []Key) {
	var parts []string
	for _, key := range keys {
		var texts []string
		for i := range t.members {
			if t.members[i].rows != nil {
				texts = append(texts, t.cell(t.members[i].figure(key), Measured))
			}
		}
		texts = slices.Compact(texts)
		if len(texts) == 1 && texts[0] != "" {
			parts = append(parts, t.title(key)+" "+texts[0])
		}
	}
	if parts != nil {
		t.block("measured in the log: " + strings.Join(parts, ", "))
	}
}

// groupMetrics are the columns of the table of classes and clusters.
var groupMetrics = []Metric{Response, ResponseP99, Loss, Utilization, Share}

// groups returns the classes and clusters, or none if they would fill too many lines.
func (t *table) groups() (groups []string) {
	for _, key := range t.keys(func(k Key) bool { return k.Group != All && !k.Time.Valid && k.Level == 0 && k.Position == 0 }) {
		if !slices.Contains(groups, key.Group) {
			groups = append(groups, key.Group)
		}
		if len(groups)*len(t.members) > mostLines {
			return nil
		}
	}
	return groups
}

// writeGroups writes a line for each class or cluster of each case.
func (t *table) writeGroups(marks *marks) {
	type line struct {
		group string
		*member
	}
	var lines []line
	for _, group := range t.groups() {
		for i := range t.members {
			if slices.ContainsFunc(t.members[i].rows, func(row Row) bool { return row.Group == group }) {
				lines = append(lines, line{group, &t.members[i]})
			}
		}
	}
	g := grid{rows: len(lines), labels: []column{{title: "group", cell: func(i int) string { return lines[i].group }}}}
	metrics := groupMetrics
	if len(t.members) > 1 {
		g.labels = append(g.labels, column{title: "case", cell: func(i int) string { return lines[i].name + marks.base(lines[i].member) }})
		metrics = metrics[:len(metrics)-1]
	}
	for _, metric := range metrics {
		at := func(i int) (*member, Key) { return lines[i].member, Key{Metric: metric, Group: lines[i].group} }
		g.columns = append(g.columns, t.bestOf(t.title(Key{Metric: metric}), g.rows, marks, at))
	}
	t.grid("By class or cluster", g)
}

func (m *member) whySkipped() string {
	switch {
	case m.skipped == "":
		return ""
	case m.code == NoSteadyState:
		return "overloaded, " + m.skipped
	}
	return "no answer: " + m.skipped
}

// caution says why the case's figures should not be taken as they stand.
func (m *member) caution() string {
	switch {
	case m.effort.Unsettled:
		return "unsettled"
	case m.notices.Has(NotRecovered):
		return "not recovered"
	case m.effort.Unsampled && !m.notices.Has(Infinite): // for which no run is long enough
		return "too short"
	}
	return ""
}

// verdictOf returns a validation's verdict on one case. Only one that did not pass has reasons.
func (t *table) verdictOf(m *member) Verdict {
	if t.Checks == nil || m.rows == nil {
		return ""
	}
	checks, prefix := t.checksOf(m), m.setting.String()+": "
	switch {
	case !slices.ContainsFunc(t.Reasons, func(reason string) bool { return strings.HasPrefix(reason, prefix) }):
		return Pass
	case slices.ContainsFunc(checks, func(c Check) bool { return c.Verdict == Fail }):
		return Fail
	case t.Verdict == Inconclusive:
		return Inconclusive
	}
	return "see above"
}
