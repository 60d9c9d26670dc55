package present

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/result"
)

// writeComparison writes a line for each case, with its main figures side by side.
func (d *draft) writeComparison() {
	keys, marks := d.headline(), d.marks
	g := Grid{
		Rows:    len(d.members),
		Labels:  []Column{{Title: "case", Cell: func(i int) string { return d.members[i].name + marks.base(&d.members[i]) }}},
		Instead: func(i int) string { return d.members[i].whySkipped() },
	}
	for _, key := range keys {
		title := d.title(key)
		if key.Group != result.All || key.Time.Valid {
			title = d.longTitle(key)
		}
		g.Columns = append(g.Columns, d.bestOf(title, g.Rows, marks, func(i int) (*member, result.Key) { return &d.members[i], key }))
	}
	g.Columns = append(g.Columns,
		Column{Title: "bottleneck", Cell: func(i int) string { return ServiceName(d.members[i].Effort.Bottleneck) }},
		Column{Title: "check", Cell: func(i int) string { return string(d.verdictOf(&d.members[i])) }},
		Column{Title: "caution", Cell: func(i int) string { return d.members[i].caution() }})
	if d.Plans != nil { // the reasons stand in the answer
		g.Instead = func(i int) string {
			if d.members[i].Skipped.Reason != "" {
				return "no answer"
			}
			return ""
		}
	}
	d.grid("", g)
	d.writeMeasured(keys)
	d.writeGroups(marks)
	d.block(marks.legend()...)
	d.writeTimes()
}

// headline returns the figures by which cases are compared: those that the question
// names, the usual four, and those that the scenario asks to measure.
func (d *draft) headline() []result.Key {
	var keys []result.Key
	add := func(key result.Key) {
		key.Group = cmp.Or(key.Group, result.All)
		if !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	var targets result.Rows
	if d.Tuning != nil {
		add(d.Tuning.Minimized)
		for _, c := range d.Tuning.Candidates {
			targets = append(targets, c.Rows...)
		}
	}
	for _, p := range d.Plans {
		for _, trial := range p.Tried {
			targets = append(targets, trial.Rows...)
		}
	}
	for _, row := range targets {
		if !row.Time.Valid { // each trial has a worst window of its own
			add(row.Key)
		}
	}
	present := d.keys(func(k result.Key) bool {
		return k.Group == result.All && !k.Time.Valid && k.Level == 0 && k.Position == 0
	})
	for _, metric := range []result.Metric{result.Response, result.ResponseP99, result.Loss, result.Utilization} {
		if slices.Contains(present, result.Key{Metric: metric, Group: result.All}) {
			add(result.Key{Metric: metric})
		}
	}
	for _, key := range present {
		ownPercentile := key.Metric.Base() == result.Response && !slices.Contains(result.Metrics(), key.Metric)
		if ownPercentile || slices.Contains([]result.Metric{result.ResponseOver, result.Slowdown, result.Attempts, result.Goodput, result.Hits, result.Servers, result.Relaxation}, key.Metric) {
			add(key)
		}
	}
	if slices.ContainsFunc(d.members, func(m member) bool { return m.Effort.Messages > 0 }) {
		add(result.Key{Metric: result.Messages})
	}
	queues := d.keys(func(k result.Key) bool { return k.Metric == result.Queue && k.Group == result.All })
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
func (d *draft) bestOf(title string, rows int, marks *marks, at func(row int) (*member, result.Key)) Column {
	var methods []result.Method
	for i := range rows {
		m, key := at(i)
		row, found := d.leading(m.figure(key))
		if found && !row.Far && !infinite(row) && !slices.Contains(methods, row.Method) {
			methods = append(methods, row.Method)
		}
	}
	if len(methods) == 1 && methods[0] != result.Simulation {
		title += ", " + string(methods[0])
	}
	return Column{Title: title, Cell: func(i int) string {
		m, key := at(i)
		f := m.figure(key)
		row, found := d.leading(f)
		text := d.comparedCell(f, row.Method)
		if found && len(methods) > 1 && needsMethod(row) {
			text += " " + string(row.Method)
		}
		return text + marks.of(m, f)
	}}
}

// leading returns a figure's best row or, if a tuning judged by the figure, the row that it went by.
func (d *draft) leading(f figure) (result.Row, bool) {
	if d.Tuning == nil || f == nil {
		return f.best()
	}
	for _, c := range d.Tuning.Candidates {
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
func (d *draft) writeMeasured(keys []result.Key) {
	var parts []string
	for _, key := range keys {
		var texts []string
		for i := range d.members {
			if d.members[i].Rows != nil {
				texts = append(texts, d.cell(d.members[i].figure(key), result.Measured))
			}
		}
		texts = slices.Compact(texts)
		if len(texts) == 1 && texts[0] != "" {
			parts = append(parts, d.title(key)+" "+texts[0])
		}
	}
	if parts != nil {
		d.block("measured in the log: " + strings.Join(parts, ", "))
	}
}

// groupMetrics are the columns of the table of classes and clusters.
var groupMetrics = []result.Metric{result.Response, result.ResponseP99, result.Loss, result.Utilization, result.Share}

// groups returns the classes and clusters, or none if they would fill too many lines.
func (d *draft) groups() (groups []string) {
	for _, key := range d.keys(func(k result.Key) bool {
		return k.Group != result.All && !k.Time.Valid && k.Level == 0 && k.Position == 0
	}) {
		if !slices.Contains(groups, key.Group) {
			groups = append(groups, key.Group)
		}
		if len(groups)*len(d.members) > mostLines {
			return nil
		}
	}
	return groups
}

// writeGroups writes a line for each class or cluster of each case.
func (d *draft) writeGroups(marks *marks) {
	type line struct {
		group string
		*member
	}
	var lines []line
	for _, group := range d.groups() {
		for i := range d.members {
			if slices.ContainsFunc(d.members[i].Rows, func(row result.Row) bool { return row.Group == group }) {
				lines = append(lines, line{group, &d.members[i]})
			}
		}
	}
	g := Grid{Rows: len(lines), Labels: []Column{{Title: "group", Cell: func(i int) string { return lines[i].group }}}}
	metrics := groupMetrics
	if len(d.members) > 1 {
		g.Labels = append(g.Labels, Column{Title: "case", Cell: func(i int) string { return lines[i].name + marks.base(lines[i].member) }})
		metrics = metrics[:len(metrics)-1]
	}
	heading := "By class or cluster"
	if objectOf(d.Scenario).get("services") != nil || d.members[0].Effort.Bottleneck != "" {
		heading, metrics = "By service", append(slices.Clone(metrics), result.Attempts, result.Servers)
	}
	for _, metric := range metrics {
		at := func(i int) (*member, result.Key) {
			return lines[i].member, result.Key{Metric: metric, Group: lines[i].group}
		}
		g.Columns = append(g.Columns, d.bestOf(d.title(result.Key{Metric: metric}), g.Rows, marks, at))
	}
	d.grid(heading, g)
}

func (m *member) whySkipped() string {
	switch {
	case m.Skipped.Reason == "":
		return ""
	case m.Skipped.Code == result.NoSteadyState:
		return "overloaded, " + m.Skipped.Reason
	}
	return "no answer: " + m.Skipped.Reason
}

// caution says why the case's figures should not be taken as they stand.
func (m *member) caution() string {
	switch {
	case m.Effort.Unsettled:
		return "unsettled"
	case m.Notices.Has(result.NotRecovered):
		return "not recovered"
	case m.Effort.Unsampled && !m.Notices.Has(result.Infinite): // for which no run is long enough
		return "too short"
	}
	return ""
}

// verdictOf returns a validation's verdict on one case. Only one that did not pass has reasons.
func (d *draft) verdictOf(m *member) result.Verdict {
	if d.Checks == nil || m.Rows == nil {
		return ""
	}
	checks, prefix := m.Checks, m.Case.String()+": "
	switch {
	case !slices.ContainsFunc(d.Reasons, func(reason string) bool { return strings.HasPrefix(reason, prefix) }):
		return result.Pass
	case slices.ContainsFunc(checks, func(c result.Check) bool { return c.Verdict == result.Fail }):
		return result.Fail
	case d.Verdict == result.Inconclusive:
		return result.Inconclusive
	}
	return "see above"
}
