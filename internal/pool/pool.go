// Package pool describes which servers each class of jobs may use, checks such a
// description, and decides whether the pool can keep up. It knows nothing of how
// jobs are served, so simulation and theory can share it.
package pool

import (
	"fmt"
	"slices"
	"sort"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

// Pool is clusters of servers, numbered from 0 through the clusters, and classes.
type Pool struct {
	Clusters []Cluster
	Classes  []Class
}

// Cluster is a set of equal servers.
type Cluster struct {
	Name    string
	Servers int
	Speed   float64
}

// Class has the fields of policy.Class, with the work that it brings per unit time.
type Class struct {
	Name       string
	Work       float64
	Servers    []int
	Random     int
	PerCluster []int
	Ring, Line int
}

// Degree returns the number of servers of each job.
func (c Class) Degree() int {
	n := len(c.Servers) + c.Random + c.Ring + c.Line
	for _, draws := range c.PerCluster {
		n += draws
	}
	return n
}

// Drawn reports whether the class's servers are a random choice, and not listed.
func (c Class) Drawn() bool { return c.Random > 0 || c.PerCluster != nil }

// Sets returns how many sets of servers a listed class has, among n servers. Each brings the same work.
func (c Class) Sets(n int) int {
	switch {
	case c.Ring > 0:
		return n
	case c.Line > 0:
		return n - c.Line + 1
	}
	return 1
}

// Set appends the servers of one of a listed class's sets to dst.
func (c Class) Set(dst []int, set, n int) []int {
	dst = append(dst, c.Servers...)
	for server := set; server < set+c.Ring+c.Line; server++ {
		if server < n {
			dst = append(dst, server)
		} else {
			dst = append(dst, server-n)
		}
	}
	return dst
}

// Within returns the share of a drawn class's jobs whose servers all lie in a set
// that has some number of each cluster.
func (c Class) Within(clusters []Cluster, have []int) float64 {
	share, all, some := 1.0, 0, 0
	for i, cluster := range clusters {
		if all, some = all+cluster.Servers, some+have[i]; c.PerCluster != nil {
			share *= allAmong(have[i], cluster.Servers, c.PerCluster[i])
		}
	}
	return share * allAmong(some, all, c.Random)
}

func allAmong(some, all, draws int) float64 {
	share := 1.0
	for i := 0; i < draws && share > 0; i++ {
		share *= float64(some-i) / float64(all-i)
	}
	return share
}

// Firsts returns the first server of each cluster, and then the number of servers.
func (p Pool) Firsts() []int {
	firsts := []int{0}
	for i, c := range p.Clusters {
		firsts = append(firsts, firsts[i]+c.Servers)
	}
	return firsts
}

// Servers returns the number of servers.
func (p Pool) Servers() int { return p.Firsts()[len(p.Clusters)] }

// ClusterOf returns the cluster of a server, given what Firsts returned.
func ClusterOf(firsts []int, server int) int { return sort.SearchInts(firsts, server+1) - 1 }

// Check reports a class that does not fit the servers. Messages number servers
// from 1, as a scenario does.
func (p Pool) Check() error { return p.check(false) }

// CheckOptional is Check for classes that need not name any servers.
func (p Pool) CheckOptional() error { return p.check(true) }

func (p Pool) check(optional bool) error {
	if len(p.Classes) == 0 || len(p.Classes) > limit.Classes {
		return fault.At("classes", "needs from 1 to %d, not %d", limit.Classes, len(p.Classes))
	}
	names, n := map[string]bool{"all": true}, p.Servers()
	for _, c := range p.Clusters {
		names[c.Name] = true
	}
	for i, c := range p.Classes {
		key := fmt.Sprintf("classes.%d", i)
		if names[c.Name] {
			return fault.At(key+".name", `%q is taken: the names of clusters and classes must differ, and none may be "all"`, c.Name)
		}
		names[c.Name] = true
		if optional && c.Degree() == 0 && c.Servers == nil && c.PerCluster == nil {
			continue
		}
		if err := p.checkClass(c, n); err != nil {
			return fault.Under(key, err)
		}
	}
	return nil
}

func (p Pool) checkClass(c Class, n int) error {
	kinds := slices.DeleteFunc([]int{len(c.Servers), c.Random, len(c.PerCluster), c.Ring, c.Line}, func(n int) bool { return n == 0 })
	switch {
	case len(kinds) != 1 || c.PerCluster != nil && len(c.PerCluster) == 0:
		return fault.At("servers", "a class needs exactly one of servers, random, ring and line")
	case c.PerCluster != nil && len(c.PerCluster) != len(p.Clusters):
		return fault.At("random", "has %d values for %d clusters", len(c.PerCluster), len(p.Clusters))
	case c.Degree() == 0:
		return fault.At("random", "draws no server")
	}
	for i, draws := range c.PerCluster {
		if err := fault.Between("random."+p.Clusters[i].Name, draws, 0, p.Clusters[i].Servers); err != nil {
			return err
		}
	}
	sorted := slices.Sorted(slices.Values(c.Servers))
	for i, server := range sorted {
		if server < 0 || server >= n {
			return fault.At("servers", "there is no server %d, counting from 1 to %d", server+1, n)
		}
		if i > 0 && server == sorted[i-1] {
			return fault.At("servers", "server %d, counting from 1, is listed twice", server+1)
		}
	}
	for key, d := range map[string]int{"random": c.Random, "ring": c.Ring, "line": c.Line} {
		if d != 0 {
			return fault.Between(key, d, 1, n)
		}
	}
	return nil
}

// Scattered returns the pool in which each job can use only one of its servers, drawn
// at random. A line stays as it is, which can only make the pool look better.
func (p Pool) Scattered() Pool {
	whole := p.Classes
	p.Classes = nil
	for _, c := range whole {
		each := c.Work / float64(c.Degree())
		switch {
		case c.Servers != nil:
			for _, server := range c.Servers {
				p.Classes = append(p.Classes, Class{Name: c.Name, Work: each, Servers: []int{server}})
			}
		case c.PerCluster != nil:
			for i, draws := range c.PerCluster {
				one := make([]int, len(c.PerCluster))
				one[i] = 1
				p.Classes = append(p.Classes, Class{Name: c.Name, Work: each * float64(draws), PerCluster: one})
			}
		case c.Line > 0 && c.Line < p.Servers():
			p.Classes = append(p.Classes, c)
		default:
			p.Classes = append(p.Classes, Class{Name: c.Name, Work: c.Work, Ring: 1})
		}
	}
	return p
}
