package result

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
)

// member is one case of a result.
type member struct {
	setting Case
	name    string
	rows    Rows
	skipped string // why it has no rows
	code    Code   // likewise
	effort  Effort
	notices Notices // its own, and those about every case
}

// members returns the cases in order, those with no answer too. They share the result's rows.
func (r *Result) members() (members []member) {
	skipped := r.Skipped
	skip := func(upTo int) {
		for ; len(skipped) > 0 && skipped[0].Number <= max(upTo, len(members)); skipped = skipped[1:] {
			members = append(members, member{setting: skipped[0].Case, skipped: skipped[0].Reason, code: skipped[0].Code})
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
	notices := map[string]Notices{}
	for _, n := range r.Notices {
		notices[n.Case.String()] = append(notices[n.Case.String()], n)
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
		m.notices = notices[""]
		if len(settings[i]) > 0 {
			m.notices = slices.Concat(m.notices, notices[settings[i].String()])
		}
	}
	for i, name := range words.Cases(settings) {
		members[i].name = name
	}
	return members
}

// complete gives the case the rows that a result can only imply: an infinite one for each figure
// that a notice says is so, and the bound of a loss that an older result has only in its effort.
func (m *member) complete() {
	if m.rows == nil {
		return
	}
	var implied Rows
	for _, n := range m.notices {
		for _, key := range n.Figures {
			key.Group = cmp.Or(key.Group, All)
			if n.Code == Infinite && m.figure(key) == nil {
				lead, _ := figure(m.rows).first(func(Row) bool { return true })
				implied = append(implied, Row{Case: m.rows[0].Case, Key: key, Method: cmp.Or(lead.Method, Exact), Value: math.Inf(1)})
			}
		}
	}
	if implied == nil && !m.effort.LossBound.Valid {
		return
	}
	m.rows = slices.Concat(m.rows, implied)
	m.rows.Sort()
	for i, row := range m.rows {
		if row.Key == (Key{Metric: Loss, Group: All}) && row.Method == Simulation && !row.High.Valid {
			m.rows[i].High = m.effort.LossBound
		}
	}
}

// trusts reports whether the case's simulated intervals of a metric hold. Rare huge values upset only the means.
func (m *member) trusts(metric Metric) bool {
	_, percentile := metric.Quantile()
	return !m.effort.Unsettled && (!m.effort.Unsampled || percentile || metric == Loss)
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

// whole returns a figure of the whole farm over the whole period.
func (m *member) whole(metric Metric) figure { return m.figure(Key{Metric: metric, Group: All}) }

func (f figure) by(method Method) (Row, bool) {
	i := slices.IndexFunc(f, func(row Row) bool { return row.Method == method })
	if i < 0 {
		return Row{}, false
	}
	return f[i], true
}

// first returns, of the rows that keep accepts, the simulation's or else that of the closest theory.
func (f figure) first(keep func(Row) bool) (Row, bool) {
	for _, method := range []Method{Simulation, Exact, Refined2, Refined, Fluid, Ideal} {
		row, found := f.by(method)
		if found && keep(row) {
			return row, true
		}
	}
	return Row{}, false
}

// own returns the best row that is the farm's own figure, and not a far limit.
func (f figure) own() (Row, bool) { return f.first(func(row Row) bool { return !row.Far }) }

// best is own, or failing that the far limit.
func (f figure) best() (Row, bool) {
	if row, found := f.own(); found {
		return row, true
	}
	return f.by(Fluid)
}

func (r Row) infinite() bool { return math.IsInf(r.Value, 1) }

// bounded reports whether the row has an upper bound in the place of an interval.
func (r Row) bounded() bool { return r.High.Valid && !r.Low.Valid }
