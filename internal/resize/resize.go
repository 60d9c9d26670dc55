// Package resize changes the number of servers in a system.
package resize

import (
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/sim"
)

// Servers returns a resolved system with n servers and the same arrivals. Clusters
// keep their proportions as nearly as whole servers allow, each has at least one,
// and none ever shrinks as n grows (the method of Sainte-Laguë).
func Servers(sys sim.System, n int) (sim.System, error) {
	if n < len(sys.Clusters) {
		return sys, fault.At("servers", "%d are too few for %d clusters", n, len(sys.Clusters))
	}
	classes, whole := sys.Classes, "farm"
	if p, pooled := sys.Pool(); pooled {
		classes, whole = p.Classes, "pool"
	}
	for _, c := range classes {
		if c.Servers != nil {
			return sys, fault.At("classes", "%s lists its servers, so the %s cannot change its size", c.Name, whole)
		}
	}
	old, total, given := sys.Clusters, float64(sys.Servers()), 0
	sys.Clusters = slices.Clone(old)
	for i, c := range old {
		sys.Clusters[i].Servers = max(1, int(float64(c.Servers)/total*float64(n-2*len(old))))
		given += sys.Clusters[i].Servers
	}
	for ; given < n; given++ {
		claim := func(i int) float64 { return float64(old[i].Servers) / (float64(sys.Clusters[i].Servers) + 0.5) }
		next := 0
		for i := range old {
			if claim(i) > claim(next) {
				next = i
			}
		}
		sys.Clusters[next].Servers++
	}
	return sys, nil
}

// AtSameLoad is [Servers], with the arrival rate changed so that the load stays.
func AtSameLoad(sys sim.System, n int) (sim.System, error) {
	resized, err := Servers(sys, n)
	resized.Arrivals.Rate *= traits.Capacity(resized) / traits.Capacity(sys)
	return resized, err
}
