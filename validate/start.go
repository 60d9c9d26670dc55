package validate

import (
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim"
)

// wholeStart returns a resolved system whose Starts, if it has any, count the servers that
// each length gets. Theory begins from those, since rounding is as large as the 1/N term.
func wholeStart(sys sim.System) sim.System {
	if sys.Transient == nil || len(sys.Transient.Starts) == 0 {
		return sys
	}
	whole := *sys.Transient
	whole.Starts = nil
	for i, c := range sys.Clusters {
		servers := map[int]float64{}
		for _, g := range model.Groups(sys.Transient, i, c.Servers) {
			servers[g.Jobs] = float64(g.Servers)
		}
		whole.Starts = append(whole.Starts, servers)
	}
	sys.Transient = &whole
	return sys
}

// alike returns the sizes of the sets of servers that have one cluster and one starting length.
func alike(sys sim.System) (sizes []int) {
	for i, c := range sys.Clusters {
		for _, g := range model.Groups(sys.Transient, i, c.Servers) {
			sizes = append(sizes, g.Servers)
		}
	}
	return sizes
}
