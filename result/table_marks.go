package result

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"
)

// falseMark is the most chance that a table marks any difference that is not there.
const falseMark = 0.05

// marks says which paired differences are real. A nil *marks marks nothing.
type marks struct {
	comparisons int       // that share the chance of a false mark
	clusters    bool      // the table has them, and they have no differences
	unjudged    bool      // some difference has no mark because it has no interval
	doubtful    []*member // the bases whose intervals may not hold
}

// newMarks counts the differences among the figures that the table compares. It returns nil if there are none.
func (t *table) newMarks() *marks {
	if len(t.members) < 2 {
		return nil
	}
	headline, groups := t.headline(), t.groups()
	found := &marks{}
	for i := range t.Rows {
		row := &t.Rows[i]
		ofGroup := slices.Contains(groups, row.Group) && slices.Contains(groupMetrics, row.Metric)
		if row.Method == Difference && (ofGroup || slices.Contains(headline, row.Key)) {
			found.comparisons++
		}
		found.clusters = found.clusters || ofGroup && row.Metric == Utilization
	}
	if found.comparisons == 0 {
		return nil
	}
	for i := range t.members {
		m := &t.members[i]
		if !m.trusts(Response) && found.base(m) != "" {
			found.doubtful = append(found.doubtful, m)
		}
	}
	return found
}

// base returns the mark of a case that others are compared with.
func (k *marks) base(m *member) string {
	if k == nil || m.rows == nil || slices.ContainsFunc(m.rows, func(row Row) bool { return row.Method == Difference }) {
		return ""
	}
	return " *"
}

// of returns the mark of a figure.
func (k *marks) of(m *member, f figure) string {
	difference, found := f.by(Difference)
	if k == nil || !found {
		return ""
	}
	doubts := func(m *member) bool { return !m.trusts(difference.Metric) }
	own, _ := f.by(Simulation)
	switch {
	case math.Abs(difference.Value) <= own.resolution()*math.Abs(own.Value):
		return ""
	case !difference.Low.Valid || doubts(m) || slices.ContainsFunc(k.doubtful, doubts):
		k.unjudged = true
		return " ?"
	case !k.shows(difference):
		return ""
	case difference.Value < 0:
		return " ▼"
	}
	return " ▲"
}

// shows reports whether a difference is beyond chance, by Bonferroni's bound over the table's comparisons.
func (k *marks) shows(difference Row) bool {
	return chanceOf(difference) <= falseMark/float64(k.comparisons)
}

// chanceOf returns the chance that luck alone gives so large a difference. The degrees
// of freedom are those at which Student's t gives the row's 95% interval.
func chanceOf(difference Row) float64 {
	stdErr := difference.StdErr.Value
	if stdErr == 0 {
		return 0
	}
	beyond := func(x float64, freedom int) float64 {
		return 2 * distuv.StudentsT{Sigma: stdErr, Nu: float64(freedom)}.Survival(math.Abs(x))
	}
	half := difference.High.Value - difference.Value
	freedom := 1 + sort.Search(1000, func(i int) bool { return beyond(half, i+1) <= 0.05+1e-6 })
	return beyond(difference.Value, freedom)
}

// legend says what the marks mean. It is for after the last of them is made.
func (k *marks) legend() []string {
	if k == nil {
		return nil
	}
	uncompared := "Utilization is"
	if k.clusters {
		uncompared = "Utilization and clusters are"
	}
	lines := []string{fmt.Sprintf("▼ lower or ▲ higher than the case marked * on the same jobs, with 95%% confidence in %s", counted(k.comparisons, "comparison")) +
		" taken together. No mark: no difference was shown. " + uncompared + " not compared."}
	if k.unjudged {
		lines = append(lines, "? not judged, for want of an interval that can be trusted.")
	}
	return lines
}
