package policy

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/route"
)

// Prequal picks from a pool of replies to its probes (Wydrowski and others, "Load is not what you should
// balance"). A reply has the server's length, and the median stay of recent jobs that met that length. It is
// hot if the length is above a quantile of recent ones. A job takes the cold one of least stay, or else the shortest.
//
// A field of zero has the paper's value. Its times are seconds.
type Prequal struct {
	Probes   float64 // sent for each job, to distinct servers: 3
	Pool     int     // the most replies that a dispatcher keeps: 16
	Age      float64 // for how long it keeps one: 1
	Quantile float64 // 2^−¼
	Remove   float64 // replies dropped for each job, the oldest and the worst in turn: 1
	Delta    float64 // by how much replies are to come faster than they are used up: 1
}

// What the paper leaves open: how many lengths and stays are recent.
const (
	recentLengths = 128
	recentStays   = 32
)

// New implements [Policy].
func (p Prequal) New(farm Farm) (Picker, error) {
	p = Prequal{cmp.Or(p.Probes, 3), cmp.Or(p.Pool, 16), cmp.Or(p.Age, 1), cmp.Or(p.Quantile, math.Exp2(-0.25)), cmp.Or(p.Remove, 1), cmp.Or(p.Delta, 1)}
	const most = 1000
	err := cmp.Or(
		fault.Positive("probes", p.Probes), fault.Between("pool", p.Pool, 2, most), fault.Positive("age", p.Age),
		fault.Positive("quantile", p.Quantile), fault.Positive("remove", p.Remove), fault.Positive("delta", p.Delta),
	)
	switch {
	case err != nil:
		return nil, err
	case p.Quantile > 1:
		return nil, fault.At("quantile", "must be a share up to 1, not %v", p.Quantile)
	case p.Probes > most || p.Remove > most:
		return nil, fault.At("probes", "it and remove may be %d at most", most)
	}
	return &prober{Prequal: p, farm: farm}, nil
}

type prober struct {
	route.BuiltIn
	Prequal
	farm        Farm
	control     Control
	stays       [][]stay // by server, the oldest first; all dispatchers share them
	replies     []reply  // the oldest first
	lengths     []int    // of recent replies, the oldest first
	sorted      []int    // the same
	probed      []int
	worstIsNext bool
}

type stay struct {
	met  int
	time float64
}

type reply struct {
	server, length, uses int
	stay, at             float64
}

func (p *prober) Describe() Description { return Description{Rule: RulePrequal, Memory: p.Age} }

func (p *prober) StartActing(c Control, pickers []Picker) {
	stays := make([][]stay, p.farm.Servers())
	for _, one := range pickersOf[*prober](pickers) {
		one.control, one.stays = c, stays
	}
	c.OnDeparture(func(server, met int, time float64) {
		stays[server] = append(stays[server][max(0, len(stays[server])-recentStays+1):], stay{met, time})
	})
}

func (p *prober) Pick(view View) int {
	p.replies = slices.DeleteFunc(p.replies, func(r reply) bool { return view.Now()-r.at > p.Age || !p.control.Allows(r.server) })
	server := p.control.Draw()
	if len(p.replies) >= 2 {
		best := &p.replies[slices.Index(p.replies, slices.MinFunc(p.replies, p.order()))]
		server, best.length, best.uses = best.server, best.length+1, best.uses-1
		p.replies = slices.DeleteFunc(p.replies, func(r reply) bool { return r.uses <= 0 })
	}
	for n := p.rounded(p.Remove); n > 0 && len(p.replies) > 0; n-- {
		i := 0
		if p.worstIsNext = !p.worstIsNext; !p.worstIsNext {
			i = slices.Index(p.replies, slices.MaxFunc(p.replies, p.order()))
		}
		p.replies = slices.Delete(p.replies, i, i+1)
	}
	p.probe()
	return server
}

// order puts the cold before the hot, the cold by stay and the hot by length.
func (p *prober) order() func(a, b reply) int {
	warmest := p.sorted[min(len(p.sorted)-1, int(p.Quantile*float64(len(p.sorted))))]
	return func(a, b reply) int {
		if a.length > warmest || b.length > warmest {
			return cmp.Compare(a.length, b.length)
		}
		return cmp.Compare(a.stay, b.stay)
	}
}

// rounded returns a whole number next to x, whose mean is x.
func (p *prober) rounded(x float64) int { return int(x + p.farm.Rand.Float64()) }

func (p *prober) probe() {
	c, wanted := p.control, p.rounded(p.Probes)
	p.probed = p.probed[:0]
	for tries := 0; len(p.probed) < wanted && tries < 10*wanted; tries++ { // there may be too few
		if server := c.Draw(); !slices.Contains(p.probed, server) {
			p.probed = append(p.probed, server)
			c.Send(func() {
				r := reply{server: server, length: c.Len(server), stay: medianStay(p.stays[server], c.Len(server))}
				c.Send(func() { p.keep(r) })
			})
		}
	}
}

// medianStay is of the jobs that met the length nearest to some. With no history it is 0.
func medianStay(stays []stay, length int) float64 {
	var room [recentStays]float64
	times, nearest := room[:0], math.MaxInt
	for _, s := range stays {
		off := max(s.met-length, length-s.met)
		if off < nearest {
			times, nearest = times[:0], off
		}
		if off == nearest {
			times = append(times, s.time)
		}
	}
	slices.Sort(times)
	return room[len(times)/2]
}

func (p *prober) keep(r reply) {
	r.at, r.uses = p.control.Now(), math.MaxInt
	if gain := (1-float64(p.Pool)/float64(len(p.stays)))*p.Probes - p.Remove; gain > 1e-9 {
		r.uses = p.rounded(max(1, (1+p.Delta)/gain))
	}
	p.replies = slices.DeleteFunc(p.replies, func(old reply) bool { return old.server == r.server })
	p.replies = append(slices.Delete(p.replies, 0, max(0, len(p.replies)+1-p.Pool)), r)
	if len(p.lengths) == recentLengths {
		place, _ := slices.BinarySearch(p.sorted, p.lengths[0])
		p.lengths, p.sorted = p.lengths[1:], slices.Delete(p.sorted, place, place+1)
	}
	place, _ := slices.BinarySearch(p.sorted, r.length)
	p.lengths, p.sorted = append(p.lengths, r.length), slices.Insert(p.sorted, place, r.length)
}
