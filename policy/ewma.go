package policy

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fast"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/route"
)

// PeakEWMA is Finagle's balancer: of two distinct servers, the one with the lower
// latency × (outstanding + 1).
//
// A server's latency jumps to any slower response, and otherwise moves toward it with
// the weight 1 − exp(−Δt/Decay). It decays toward 0 while nothing is heard. A server
// with outstanding jobs and no history ranks last. So does one whose latency has
// decayed to nothing, after some 750 times Decay.
type PeakEWMA struct {
	Decay float64 // zero means 10 mean service times
}

// New implements [Policy].
func (p PeakEWMA) New(farm Farm) (Picker, error) {
	if p.Decay != 0 && !(p.Decay >= 1/limit.Scale && p.Decay <= limit.Scale) {
		return nil, fault.At("decay", "must be a positive number from %g to %g, not %v", 1/limit.Scale, limit.Scale, p.Decay)
	}
	decay := cmp.Or(p.Decay, 10*farm.meanService())
	if err := fault.Positive("decay", decay); err != nil {
		return nil, err
	}
	draws := Sampling{Draws: min(2, farm.Servers()), Distinct: true, Pieces: 1}
	return &peakEWMA{decay: decay, perDecay: min(1/decay, 1e100), rand: farm.Rand, router: draws.router(farm), servers: huge.Make[latency](farm.Servers(), farm.Servers())}, nil
}

// peakEWMA counts time in decays. All latencies decay at one rate, so it keeps each as it
// would have been at an origin, and can compare two without an exponential.
type peakEWMA struct {
	route.BuiltIn
	decay, perDecay float64
	origin          float64 // the start of the present era
	router          *route.Router
	servers         []latency
	rand            *dist.Stream
}

// era is the decays after which the origin moves on, long before a cost could overflow.
const era = 32

func originOf(t float64) float64 { return era * math.Floor(t/era) }

// latency is a server's cost at the origin of the era in which it was last updated.
type latency struct{ cost, since float64 }

func (p *peakEWMA) Describe() Description {
	return Description{Rule: RulePeakEWMA, Draws: min(2, len(p.servers)), Distinct: true, Memory: p.decay}
}

// clock returns a time in decays, and moves the origin up to it.
func (p *peakEWMA) clock(now float64) float64 {
	t := now * p.perDecay
	if t >= p.origin+era {
		p.origin = originOf(t)
	}
	return t
}

// costOf returns a server's cost at the present origin.
func (p *peakEWMA) costOf(l *latency) float64 {
	if l.since < p.origin {
		return p.fromEarlierEra(l)
	}
	return l.cost
}

func (p *peakEWMA) fromEarlierEra(l *latency) float64 {
	return l.cost * math.Exp(originOf(l.since)-p.origin)
}

// Finished implements [Listener]. The new latency is the response, and what has not decayed of the old one's excess over that.
func (p *peakEWMA) Finished(server int, response, now float64) {
	l, t := &p.servers[server], p.clock(now)
	cost, level := p.costOf(l), response*fast.Exp(l.since-p.origin)
	excess := math.Float64frombits(max(math.Float64bits(cost), math.Float64bits(level))) - level
	l.cost, l.since = float64(response*fast.Exp(t-p.origin))+excess, t
}

func (p *peakEWMA) Pick(view View) int {
	candidates := p.router.Draw()
	return p.better(view, candidates[0], candidates[len(candidates)-1])
}

// PickFrom implements [route.Selective].
func (p *peakEWMA) PickFrom(view *route.View, set *route.Set) int {
	first := p.rand.IntN(set.Size())
	second := (first + 1 + p.rand.IntN(max(1, set.Size()-1))) % set.Size()
	return p.better(view, set.Nth(first), set.Nth(second))
}

func (p *peakEWMA) better(view View, first, second int) int {
	var now float64
	var outstanding, otherOutstanding int
	if own, ok := view.(*route.View); ok { // the same, with no call
		now, outstanding, otherOutstanding = own.Now(), own.Len(first), own.Len(second)
	} else {
		now, outstanding, otherOutstanding = view.Now(), view.Len(first), view.Len(second)
	}
	one, other, t := &p.servers[first], &p.servers[second], p.clock(now)
	// As in Finagle, a look counts as a response of no time.
	*one = latency{p.costOf(one), t}
	*other = latency{p.costOf(other), t}
	unknown, cost := one.load(outstanding)
	otherUnknown, otherCost := other.load(otherOutstanding)
	if unknown != otherUnknown {
		cost, otherCost = float64(unknown), float64(otherUnknown)
	}
	// Costs are not negative, so their bits compare as they do, and with no branch.
	return first ^ (first^second)&int(int64(math.Float64bits(otherCost)-math.Float64bits(cost))>>63)
}

// load returns a server's rank: first its outstanding jobs if it has no history, and then its cost.
func (l *latency) load(outstanding int) (unknown int, cost float64) {
	if l.cost == 0 {
		return outstanding, 0
	}
	return 0, l.cost * float64(outstanding+1)
}

// Foresee implements [route.Foreseer].
func (p *peakEWMA) Foresee() (servers []int, sum uint64) {
	servers = p.router.Coming()
	return servers, p.Touch(servers)
}

// Touch implements [route.Foreseer].
func (p *peakEWMA) Touch(servers []int) (sum uint64) {
	for _, server := range servers {
		sum += math.Float64bits(p.servers[server].cost)
	}
	return sum
}
