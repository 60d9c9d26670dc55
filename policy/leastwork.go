package policy

import (
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/route"
)

// LeastWork sends each job to the server that would start it soonest. Over all
// servers, that is the same as one central queue.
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
	return &soonestDrawn{policy: p, draw: Sampling{Draws: p.D, Distinct: p.Distinct, Pieces: 1}.router(farm).Draw}, nil
}

type soonestDrawn struct {
	route.BuiltIn
	policy  LeastWork
	draw    func() []int
	clearAt func(server int) float64
}

func (p *soonestDrawn) Describe() Description {
	return Description{Rule: RuleLeastWork, Draws: p.policy.D, Distinct: p.policy.Distinct}
}

func (p *soonestDrawn) ReadWork(clearAt func(server int) float64) { p.clearAt = clearAt }

func (p *soonestDrawn) Pick(view View) int {
	candidates, now := p.draw(), view.Now()
	best, soonest := candidates[0], max(now, p.clearAt(candidates[0]))
	for _, server := range candidates[1:] {
		if at := max(now, p.clearAt(server)); at < soonest {
			best, soonest = server, at
		}
	}
	return best
}

// soonestOfAll keeps the busy servers in a heap by the time at which they clear.
// That time changes only for the server last picked, which goes back in at the next pick.
type soonestOfAll struct {
	route.BuiltIn
	servers int
	rand    *dist.Stream
	clearAt func(server int) float64
	idle    []int32
	busy    []clearing
	last    int
}

type clearing struct {
	at          float64
	tie, server int32
}

func (a clearing) before(b clearing) bool { return a.at < b.at || a.at == b.at && a.tie < b.tie }

func (p *soonestOfAll) Describe() Description { return Description{Rule: RuleLeastWork} }

func (p *soonestOfAll) ReadWork(clearAt func(server int) float64) { p.clearAt = clearAt }

func (p *soonestOfAll) Pick(view View) int {
	if p.idle == nil {
		p.idle = make([]int32, 0, p.servers)
		for server := 1; server < p.servers; server++ {
			p.push(server)
		}
	}
	p.push(p.last)
	for now := view.Now(); len(p.busy) > 0 && p.busy[0].at <= now; {
		p.idle = append(p.idle, p.pop())
	}
	if n := len(p.idle); n > 0 {
		i := p.rand.IntN(n)
		p.last, p.idle[i] = int(p.idle[i]), p.idle[n-1]
		p.idle = p.idle[:n-1]
	} else {
		p.last = int(p.pop())
	}
	return p.last
}

func (p *soonestOfAll) push(server int) {
	entry := clearing{p.clearAt(server), int32(p.rand.Uint64()), int32(server)}
	if entry.at == 0 {
		p.idle = append(p.idle, entry.server)
		return
	}
	i := len(p.busy)
	for p.busy = append(p.busy, entry); i > 0 && entry.before(p.busy[(i-1)/2]); i = (i - 1) / 2 {
		p.busy[i] = p.busy[(i-1)/2]
	}
	p.busy[i] = entry
}

func (p *soonestOfAll) pop() int32 {
	n := len(p.busy) - 1
	first, moved, i := p.busy[0].server, p.busy[n], 0
	for child := 1; child < n; i, child = child, 2*child+1 {
		if child+1 < n && p.busy[child+1].before(p.busy[child]) {
			child++
		}
		if !p.busy[child].before(moved) {
			break
		}
		p.busy[i] = p.busy[child]
	}
	p.busy[i], p.busy = moved, p.busy[:n]
	return first
}
