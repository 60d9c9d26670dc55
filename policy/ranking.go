package policy

import (
	"math"
	"sort"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/internal/tie"
)

// ranking keeps the servers sorted by length. A server that grows or shrinks by
// one job swaps places with the edge of its bucket, which takes constant time.
type ranking struct {
	route.BuiltIn
	servers int
	rand    *dist.Stream
	order   []int32 // servers, shortest first
	place   []int32 // of each server in order
	upTo    []int32 // upTo[x] servers have at most x jobs
	least   int     // the shortest length
}

// prepare takes the memory on first use, because a picker that is only asked for
// its description may belong to a farm too large to list.
func (r *ranking) prepare() {
	r.order, r.place = make([]int32, r.servers), make([]int32, r.servers)
	for i := range r.order {
		r.order[i], r.place[i] = int32(i), int32(i)
	}
	r.upTo = []int32{int32(r.servers)}
}

func (r *ranking) anyShortest() int {
	if r.order == nil {
		r.prepare()
	}
	return int(r.order[r.rand.IntN(int(r.upTo[r.least]))])
}

// Changed implements [Watcher].
func (r *ranking) Changed(server, from, to int) {
	if r.order == nil {
		r.prepare()
	}
	for x := from; x < to; x++ {
		if x+1 == len(r.upTo) {
			r.upTo = append(r.upTo, int32(r.servers))
		}
		r.upTo[x]--
		r.move(server, r.upTo[x])
		if r.upTo[x] == 0 {
			r.least = x + 1
		}
	}
	for x := from - 1; x >= to; x-- {
		r.move(server, r.upTo[x])
		r.upTo[x]++
		r.least = min(r.least, x)
	}
}

func (r *ranking) move(server int, to int32) {
	from, other := r.place[server], r.order[to]
	r.order[from], r.order[to] = other, int32(server)
	r.place[other], r.place[server] = from, to
}

// shortest returns the least length, and how many servers have it.
func (r *ranking) shortest() (length, servers int) {
	if r.order == nil {
		return 0, r.servers
	}
	return r.least, int(r.upTo[r.least])
}

// rankings is a ranking for each cluster.
type rankings struct {
	route.BuiltIn
	farm     Farm
	first    []int // by cluster: its first server
	clusters []ranking
}

func newRankings(farm Farm) rankings {
	r, first := rankings{farm: farm}, 0
	for _, c := range farm.Clusters {
		r.first = append(r.first, first)
		r.clusters = append(r.clusters, ranking{servers: c.Servers, rand: farm.Rand})
		first += c.Servers
	}
	return r
}

func (r *rankings) clusterOf(server int) int { return sort.SearchInts(r.first, server+1) - 1 }

// Changed implements [Watcher].
func (r *rankings) Changed(server, from, to int) {
	c := r.clusterOf(server)
	r.clusters[c].Changed(server-r.first[c], from, to)
}

// best returns a shortest server of the cluster of least cost. A cost of +Inf rules a
// cluster out. Among ties, a server's chance is in proportion to its weight.
func (r *rankings) best(rate func(cluster, length int) (cost, weight float64)) int {
	chosen, least, tied := 0, math.Inf(1), 0.0
	for c := range r.clusters {
		length, servers := r.clusters[c].shortest()
		cost, weight := rate(c, length)
		weight *= float64(servers)
		switch {
		case math.IsInf(cost, 1):
		case tie.Equal(cost, least):
			tied += weight
			if r.farm.Rand.Float64()*tied < weight {
				chosen = c
			}
		case cost < least:
			chosen, least, tied = c, cost, weight
		}
	}
	return r.first[chosen] + r.clusters[chosen].anyShortest()
}
