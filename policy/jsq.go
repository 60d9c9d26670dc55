package policy

import (
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/route"
)

// JSQ sends each job to the shortest queue of all.
type JSQ struct{}

// New implements [Policy].
func (JSQ) New(farm Farm) (Picker, error) { return Sampling{All: true}.New(farm) }

type shortestOfAll struct{ ranking }

func (s *shortestOfAll) Sampling() Sampling { return Sampling{All: true, Pieces: 1} }

func (s *shortestOfAll) Pick(View) int { return s.anyShortest() }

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
