package present

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/result"
)

// member is one case of a result, with its name.
type member struct {
	result.Member
	name string
}

// complete gives the case the rows that a result can only imply: an infinite one for each figure
// that a notice says is so, and the bound of a loss that an older result has only in its effort.
func (m *member) complete() {
	if m.Rows == nil {
		return
	}
	var implied result.Rows
	for _, n := range m.Notices {
		for _, key := range n.Figures {
			key.Group = cmp.Or(key.Group, result.All)
			if n.Code == result.Infinite && m.figure(key) == nil {
				lead, _ := figure(m.Rows).first(func(result.Row) bool { return true })
				implied = append(implied, result.Row{Case: m.Rows[0].Case, Key: key, Method: cmp.Or(lead.Method, result.Exact), Value: math.Inf(1)})
			}
		}
	}
	if implied == nil && !m.Effort.LossBound.Valid {
		return
	}
	m.Rows = slices.Concat(m.Rows, implied)
	m.Rows.Sort()
	for i, row := range m.Rows {
		if row.Key == (result.Key{Metric: result.Loss, Group: result.All}) && row.Method == result.Simulation && !row.High.Valid {
			m.Rows[i].High = m.Effort.LossBound
		}
	}
}

// trusts reports whether the case's simulated intervals of a metric hold. Rare huge values upset only the means.
func (m *member) trusts(metric result.Metric) bool {
	_, percentile := metric.Quantile()
	return !m.Effort.Unsettled && (!m.Effort.Unsampled || percentile || metric == result.Loss)
}

// figure is the rows of one key in one case: a row for each method.
type figure []result.Row

// figures returns the case's figures whose keys keep accepts, in order.
func (m *member) figures(keep func(result.Key) bool) (figures []figure) {
	for start, end := 0, 0; start < len(m.Rows); start = end {
		for end < len(m.Rows) && m.Rows[end].Key == m.Rows[start].Key {
			end++
		}
		if keep(m.Rows[start].Key) {
			figures = append(figures, figure(m.Rows[start:end]))
		}
	}
	return figures
}

// figure returns nil if the case does not have it.
func (m *member) figure(key result.Key) figure {
	found := m.figures(func(k result.Key) bool { return k == key })
	if found == nil {
		return nil
	}
	return found[0]
}

// whole returns a figure of the whole farm over the whole period.
func (m *member) whole(metric result.Metric) figure {
	return m.figure(result.Key{Metric: metric, Group: result.All})
}

func (f figure) by(method result.Method) (result.Row, bool) {
	i := slices.IndexFunc(f, func(row result.Row) bool { return row.Method == method })
	if i < 0 {
		return result.Row{}, false
	}
	return f[i], true
}

// first returns, of the rows that keep accepts, the simulation's or else that of the closest theory.
func (f figure) first(keep func(result.Row) bool) (result.Row, bool) {
	for _, method := range []result.Method{result.Simulation, result.Exact, result.Refined2, result.Refined, result.Fluid, result.Ideal} {
		row, found := f.by(method)
		if found && keep(row) {
			return row, true
		}
	}
	return result.Row{}, false
}

// own returns the best row that is the farm's own figure, and not a far limit.
func (f figure) own() (result.Row, bool) {
	return f.first(func(row result.Row) bool { return !row.Far })
}

// best is own, or failing that the far limit.
func (f figure) best() (result.Row, bool) {
	if row, found := f.own(); found {
		return row, true
	}
	return f.by(result.Fluid)
}

func infinite(r result.Row) bool { return math.IsInf(r.Value, 1) }

// bounded reports whether the row has an upper bound in the place of an interval.
func bounded(r result.Row) bool { return r.High.Valid && !r.Low.Valid }
