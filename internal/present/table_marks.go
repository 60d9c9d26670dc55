package present

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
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
func (d *draft) newMarks() *marks {
	if len(d.members) < 2 {
		return nil
	}
	headline, groups := d.headline(), d.groups()
	found := &marks{}
	for i := range d.Rows {
		row := &d.Rows[i]
		ofGroup := slices.Contains(groups, row.Group) && slices.Contains(groupMetrics, row.Metric)
		if row.Method == result.Difference && (ofGroup || slices.Contains(headline, row.Key)) {
			found.comparisons++
		}
		found.clusters = found.clusters || ofGroup && row.Metric == result.Utilization
	}
	if found.comparisons == 0 {
		return nil
	}
	for i := range d.members {
		m := &d.members[i]
		if !m.trusts(result.Response) && found.base(m) != "" {
			found.doubtful = append(found.doubtful, m)
		}
	}
	return found
}

// base returns the mark of a case that others are compared with.
func (k *marks) base(m *member) string {
	if k == nil || m.Rows == nil || slices.ContainsFunc(m.Rows, func(row result.Row) bool { return row.Method == result.Difference }) {
		return ""
	}
	return " *"
}

// of returns the mark of a figure.
func (k *marks) of(m *member, f figure) string {
	difference, found := f.by(result.Difference)
	if k == nil || !found {
		return ""
	}
	doubts := func(m *member) bool { return !m.trusts(difference.Metric) }
	own, _ := f.by(result.Simulation)
	switch {
	case math.Abs(difference.Value) <= resolution(own)*math.Abs(own.Value):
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
func (k *marks) shows(difference result.Row) bool {
	return chanceOf(difference) <= falseMark/float64(k.comparisons)
}

// chanceOf returns the chance that luck alone gives so large a difference. The degrees
// of freedom are those at which Student's t gives the row's 95% interval.
func chanceOf(difference result.Row) float64 {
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
	lines := []string{fmt.Sprintf("▼ lower or ▲ higher than the case marked * on the same jobs, with 95%% confidence in %s", words.Counted(k.comparisons, "comparison")) +
		" taken together. No mark: no difference was shown. " + uncompared + " not compared."}
	if k.unjudged {
		lines = append(lines, "? not judged, for want of an interval that can be trusted.")
	}
	return lines
}
