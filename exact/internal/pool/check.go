package pool

import (
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

// Check reports a class that does not fit the servers. Messages count servers from
// 1, as a scenario does.
func (p Pool) Check() error {
	if len(p.Classes) < 1 || len(p.Classes) > limit.Classes {
		return fault.At("classes", "a pool needs from 1 to %d, not %d", limit.Classes, len(p.Classes))
	}
	n := p.Servers()
	for i, c := range p.Classes {
		if err := p.checkClass(c, n); err != nil {
			return fault.Under(fmt.Sprintf("classes.%d", i), err)
		}
	}
	return nil
}

func (p Pool) checkClass(c Class, n int) error {
	kinds := 0
	for _, given := range []bool{len(c.Servers) > 0, c.Random != 0, c.PerCluster != nil, c.Ring != 0, c.Line != 0} {
		if given {
			kinds++
		}
	}
	switch {
	case kinds != 1, c.PerCluster != nil && len(c.PerCluster) == 0:
		return fault.At("servers", "a class needs exactly one of servers, random, ring and line")
	case c.Random != 0:
		return fault.Between("random", c.Random, 1, n)
	case c.Ring != 0:
		return fault.Between("ring", c.Ring, 1, n)
	case c.Line != 0:
		return fault.Between("line", c.Line, 1, n)
	case c.PerCluster != nil:
		return p.checkDraws(c.PerCluster)
	}
	return checkList(c.Servers, n)
}

func (p Pool) checkDraws(draws []int) error {
	if len(draws) != len(p.Clusters) {
		return fault.At("random", "has %d values for %d clusters", len(draws), len(p.Clusters))
	}
	for i, c := range p.Clusters {
		if draws[i] < 0 || draws[i] > c.Servers {
			return fault.Between("random."+clusterName(i), draws[i], 0, c.Servers)
		}
	}
	if slices.Max(draws) == 0 {
		return fault.At("random", "draws no server")
	}
	return nil
}

func checkList(servers []int, n int) error {
	previous := -1
	for _, server := range slices.Sorted(slices.Values(servers)) {
		switch {
		case server < 0, server >= n:
			return fault.At("servers", "there is no server %d, counting from 1 to %d", server+1, n)
		case server == previous:
			return fault.At("servers", "server %d, counting from 1, is listed twice", server+1)
		}
		previous = server
	}
	return nil
}

func clusterName(i int) string { return fmt.Sprintf("cluster%d", i+1) }
