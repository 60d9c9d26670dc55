package policy

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fast"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/route"
)

// PeakEWMA is Finagle's balancer: of two distinct servers, the one with the lower
// latency × (outstanding + 1).
//
// A server's latency jumps to any slower response, and otherwise moves toward it with
// the weight 1 − exp(−Δt/Decay). It decays toward 0 while nothing is heard. A server
// with outstanding jobs and no history ranks last.
type PeakEWMA struct {
	Decay float64 // zero means 10 mean sizes
}

// New implements [Policy].
func (p PeakEWMA) New(farm Farm) (Picker, error) {
	decay := cmp.Or(p.Decay, 10*farm.MeanSize)
	if err := fault.Positive("decay", decay); err != nil {
		return nil, err
	}
	draws := Sampling{Draws: min(2, farm.Servers()), Distinct: true, Pieces: 1}
	return &peakEWMA{decay: decay, rand: farm.Rand, router: draws.router(farm), servers: huge.Make[latency](farm.Servers(), farm.Servers())}, nil
}

type peakEWMA struct {
	route.BuiltIn
	decay   float64
	router  *route.Router
	servers []latency
	rand    *dist.Stream
	inUse   []int // nil until some are left out
}

type latency struct{ cost, since float64 }

func (p *peakEWMA) Describe() Description {
	return Description{Rule: RulePeakEWMA, Draws: min(2, len(p.servers)), Distinct: true, Memory: p.decay}
}

// Finished implements [Listener].
func (p *peakEWMA) Finished(server int, response, now float64) {
	l := &p.servers[server]
	if response > l.cost {
		l.cost = response
	} else {
		l.cost = response + (l.cost-response)*fast.Exp((l.since-now)/p.decay)
	}
	l.since = now
}

// load returns a server's rank: first its outstanding jobs if it has no history, and then its cost.
func (p *peakEWMA) load(server int, view View) (unknown int, cost float64) {
	p.Finished(server, 0, view.Now()) // as in Finagle, a look counts as a response of no time
	outstanding := view.Len(server)
	if cost = p.servers[server].cost; cost == 0 {
		return outstanding, 0
	}
	return 0, cost * float64(outstanding+1)
}

func (p *peakEWMA) Pick(view View) int {
	candidates := p.router.Draw()
	first, second := candidates[0], candidates[len(candidates)-1]
	if p.inUse != nil {
		first, second = p.inUse[first], p.inUse[second]
	}
	unknown, cost := p.load(first, view)
	if otherUnknown, otherCost := p.load(second, view); otherUnknown < unknown || otherUnknown == unknown && otherCost < cost {
		return second
	}
	return first
}

// Foresee implements [route.Foreseer].
func (p *peakEWMA) Foresee() (servers []int, sum uint64) {
	if p.inUse != nil {
		return nil, 0
	}
	servers = p.router.Coming()
	for _, server := range servers {
		sum += p.Touch(server)
	}
	return servers, sum
}

// Touch implements [route.Foreseer].
func (p *peakEWMA) Touch(server int) uint64 { return math.Float64bits(p.servers[server].cost) }

// Use implements [Excluder].
func (p *peakEWMA) Use(_ View, servers []int) {
	smaller := Farm{Clusters: []Cluster{{Servers: len(servers), Speed: 1}}, Rand: p.rand}
	p.inUse, p.router = servers, Sampling{Draws: min(2, len(servers)), Distinct: true, Pieces: 1}.router(smaller)
}
