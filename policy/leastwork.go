package policy

import (
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/heap"
	"github.com/lbsim/lbsim/internal/route"
)

// LeastWork sends each job to the server that would start it soonest under FIFO.
// Over all servers, with FIFO and no buffer or delay, that is the same as one central line.
type LeastWork struct {
	D        int  // how many servers are drawn; zero looks at all
	Distinct bool // draw without replacement
}

// New implements [Policy].
func (p LeastWork) New(farm Farm) (Picker, error) {
	if p.D == 0 {
		return &soonestOfAll{servers: farm.Servers(), rand: farm.Rand}, nil
	}
	if err := checkDraws("d", p.D, p.Distinct, farm); err != nil {
		return nil, err
	}
	return &soonestDrawn{policy: p, router: Sampling{Draws: p.D, Distinct: p.Distinct, Pieces: 1}.router(farm)}, nil
}

type soonestDrawn struct {
	route.BuiltIn
	policy  LeastWork
	router  *route.Router
	clearAt func(server int) float64
}

func (p *soonestDrawn) Describe() Description {
	return Description{Rule: RuleLeastWork, Draws: p.policy.D, Distinct: p.policy.Distinct}
}

func (p *soonestDrawn) ReadWork(clearAt func(server int) float64) { p.clearAt = clearAt }

// Foresee implements [route.Foreseer].
func (p *soonestDrawn) Foresee() ([]int, uint64) { return p.router.Coming(), 0 }

// Touch implements [route.Foreseer].
func (*soonestDrawn) Touch([]int) uint64 { return 0 }

func (p *soonestDrawn) Pick(view View) int {
	candidates, now := p.router.Draw(), view.Now()
	best, soonest := candidates[0], max(now, p.clearAt(candidates[0]))
	for _, server := range candidates[1:] {
		if at := max(now, p.clearAt(server)); at < soonest {
			best, soonest = server, at
		}
	}
	return best
}

// soonestOfAll keeps the servers that have no free slot in a heap by the time at
// which they will, and the rest in a list to draw from.
type soonestOfAll struct {
	route.BuiltIn
	servers int
	rand    *dist.Stream
	clearAt func(server int) float64
	busy    heap.Heap
	free    []int32
	places  heap.Places // by server: in busy, or in free
	isFree  []bool
	changed []int32 // since the last pick
}

func (p *soonestOfAll) Describe() Description { return Description{Rule: RuleLeastWork} }

func (p *soonestOfAll) ReadWork(clearAt func(server int) float64) {
	p.clearAt = clearAt
	p.places, p.free, p.isFree = make(heap.Places, p.servers), make([]int32, 0, p.servers), make([]bool, p.servers)
	for server := range int32(p.servers) {
		p.release(server)
		p.changed = append(p.changed, server)
	}
}

func (p *soonestOfAll) release(server int32) {
	p.places[server], p.isFree[server] = int32(len(p.free)), true
	p.free = append(p.free, server)
}

// Changed implements [Watcher]. A job that was picked may reach its server only later.
func (p *soonestOfAll) Changed(server, _, _ int) {
	if len(p.changed) > 2*p.servers { // it is not being asked, as while another picker stands in for it
		slices.Sort(p.changed)
		p.changed = slices.Compact(p.changed)
	}
	p.changed = append(p.changed, int32(server))
}

func (p *soonestOfAll) catchUp(now float64) {
	for _, server := range p.changed {
		p.update(server, now)
	}
	p.changed = p.changed[:0]
	for len(p.busy) > 0 && p.busy[0].Key <= now {
		p.release(p.busy.Remove(0, p.places).Item)
	}
}

func (p *soonestOfAll) Pick(view View) int {
	p.catchUp(view.Now())
	var server int32
	if len(p.free) > 0 {
		server = p.free[p.rand.IntN(len(p.free))]
	} else {
		server = p.busy[0].Item
	}
	p.changed = append(p.changed, server) // for a picker that wraps this one and passes no changes on
	return int(server)
}

func (p *soonestOfAll) update(server int32, now float64) {
	at, place := p.clearAt(int(server)), int(p.places[server])
	if p.isFree[server] && at <= now || !p.isFree[server] && at == p.busy[place].Key {
		return
	}
	entry := heap.Entry{Key: at, Tie: int64(p.rand.Uint64()), Item: server}
	if !p.isFree[server] {
		p.busy.Set(place, entry, p.places)
		return
	}
	last := p.free[len(p.free)-1]
	p.free[place], p.places[last] = last, int32(place)
	p.free, p.isFree[server] = p.free[:len(p.free)-1], false
	p.busy.Push(entry, p.places)
}
