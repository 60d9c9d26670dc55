package fit

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/system"
)

// System returns the logged farm with the log as its trace, to be changed and simulated. If no policy was
// found, it has none. Its figures span all the readings, and with doubts only the logged farm may be simulated.
func (f *Farm) System() system.System {
	lead := f.Readings[0]
	trace := &system.Trace{Times: f.log.Arrivals, Sizes: lead.Sizes, Latencies: f.log.Stays, Fitted: f.Fitted()}
	return system.System{
		Clusters: f.Clusters(false), Discipline: lead.Discipline, Busy: lead.Busy, Policy: f.Policy,
		View: system.View{Dispatchers: f.Dispatchers}, Arrivals: system.Arrivals{Trace: trace},
	}
}

// Clusters returns the servers of the first reading, in the order of their turns. A server that is
// apart, or whose speed is not 1 in some reading, is a cluster of its own under its own name.
func (f *Farm) Clusters(apart bool) (clusters []system.Cluster) {
	lead, ordinary, runs := f.Readings[0], false, 0
	for _, server := range f.Servers {
		one := system.Cluster{Name: f.clusterName(server), Servers: 1, Speed: lead.Speeds[server], Slots: lead.Slots}
		switch {
		case apart || f.Unequal(server):
			clusters, ordinary = append(clusters, one), false
		case ordinary:
			clusters[len(clusters)-1].Servers++
		default:
			if runs++; runs == 1 {
				one.Name = "ordinary"
			} else {
				one.Name = fmt.Sprint("ordinary ", runs)
			}
			clusters, ordinary = append(clusters, one), true
		}
	}
	return clusters
}

// Unequal reports whether a server's speed is other than 1 in any reading.
func (f *Farm) Unequal(server int32) bool {
	return slices.ContainsFunc(f.Readings, func(r Reading) bool { return r.Speeds[server] != 1 })
}

func (f *Farm) clusterName(server int32) string {
	if name := f.Name(server); name != result.All && len(name) <= 200 {
		return name
	}
	return fmt.Sprint("server ", server+1)
}

// Fitted returns what a trace of this log must carry for a farm that is the logged one.
func (f *Farm) Fitted() *system.Fitted {
	fitted := &system.Fitted{Servers: len(f.Servers), OwnServers: true, Doubts: f.Doubts}
	for _, r := range f.Readings[1:] {
		rival := system.Rival{Sizes: r.Sizes, Slots: r.Slots, Discipline: r.Discipline, Busy: r.Busy, Speeds: map[string]float64{}}
		for _, server := range f.Servers {
			if f.Unequal(server) {
				rival.Speeds[f.clusterName(server)] = r.Speeds[server]
			}
		}
		fitted.Rivals = append(fitted.Rivals, rival)
	}
	return fitted
}

// PolicyText returns the policy as a scenario has it, or "" if none was found.
func (f *Farm) PolicyText() string {
	switch p := f.Policy.(type) {
	case policy.RoundRobin:
		return "{kind: round-robin}"
	case policy.Random:
		return "{kind: random}"
	case policy.JSQ:
		return "{kind: jsq}"
	case policy.SQ:
		return fmt.Sprintf("{kind: sq, d: %d, replace: %t}", p.D, !p.Distinct)
	case policy.Central:
		return fmt.Sprintf("{kind: central, limit: %d}", p.Limit)
	}
	return ""
}

// rounded keeps three digits.
func rounded(x float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 3, 64), 64)
	return short
}
