package sim

import (
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

// WithServers returns a resolved system with n servers and the same arrivals. Clusters
// keep their proportions as nearly as whole servers allow, each has at least one,
// and none ever shrinks as n grows (the method of Sainte-Laguë). A fitted farm
// keeps its slow servers instead, and adds or removes ordinary ones.
func (s System) WithServers(n int) (System, error) {
	logged := s.Fitted().OwnServers
	if n < 1 || n < len(s.Clusters) && !logged {
		return s, fault.At("servers", "%d are too few for %d clusters", n, len(s.Clusters))
	}
	classes, whole := s.Classes, "farm"
	if p, pooled := s.Pool(); pooled {
		classes, whole = p.Classes, "pool"
	}
	for _, c := range classes {
		if c.Servers != nil {
			return s, fault.At("classes", "%s lists its servers, so the %s cannot change its size", c.Name, whole)
		}
	}
	if s.Client != nil && s.Client.TriesAll {
		client := *s.Client
		client.Retries, s.Client = min(n-1, limit.Retries), &client
	}
	if logged {
		return s.withOwnServers(n), nil
	}
	old, total, given := s.Clusters, float64(s.Servers()), 0
	s.Clusters = slices.Clone(old)
	for i, c := range old {
		s.Clusters[i].Servers = max(1, int(float64(c.Servers)/total*float64(n-2*len(old))))
		given += s.Clusters[i].Servers
	}
	for ; given < n; given++ {
		claim := func(i int) float64 { return float64(old[i].Servers) / (float64(s.Clusters[i].Servers) + 0.5) }
		next := 0
		for i := range old {
			if claim(i) > claim(next) {
				next = i
			}
		}
		s.Clusters[next].Servers++
	}
	return s, nil
}
