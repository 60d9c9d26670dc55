package present

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// ServiceName returns the group of a farm in a network, in words.
func ServiceName(group string) string {
	if group == result.All {
		return "the top level"
	}
	return group
}

// writeBottleneck names the farm that holds up a lone case.
func (d *draft) writeBottleneck(m *member) {
	group := m.Effort.Bottleneck
	full, found := m.Rows.Find(result.Simulation, result.Key{Metric: result.Utilization, Group: group})
	if group != "" && found {
		d.say(fmt.Sprintf("The bottleneck is %s, with %s of its slots in use.", ServiceName(group), words.Percent(full.Value)))
	}
}

// writeTimeShares writes what each service and each wait takes of the mean response, the most first.
func (d *draft) writeTimeShares(m *member) {
	shares := m.figures(func(k result.Key) bool { return k.Metric == result.TimeShare })
	slices.SortStableFunc(shares, func(a, b figure) int { return cmp.Compare(b[0].Value, a[0].Value) })
	shares = shares[:min(len(shares), mostLines)]
	where := func(i int) string {
		key := shares[i][0].Key
		if key.Position > 0 {
			return fmt.Sprintf("the wait in step %d of %s", key.Position, ServiceName(key.Group))
		}
		return ServiceName(key.Group)
	}
	for i := range shares {
		d.shown[&shares[i][0]] = true
	}
	d.grid("Where the time goes", Grid{
		Rows: len(shares), Labels: []Column{{Cell: where}},
		Columns: []Column{{Title: words.Metric(result.TimeShare), Cell: func(i int) string { return words.Percent(shares[i][0].Value) }}},
	})
}
