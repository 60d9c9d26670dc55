package policy

import (
	"cmp"
	"errors"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/route"
)

// maxDraws bounds the servers that one arrival samples.
const maxDraws = 10_000

// Sampling describes the policies that draw some servers and choose by length.
// [Random], [RoundRobin], [SQ], [CBS] and [MDS] are short ways to write one. It
// is a [Policy] itself.
type Sampling struct {
	// Draws is how many servers are drawn from the whole farm. The shortest wins.
	Draws int
	// Distinct draws without replacement.
	Distinct bool
	// Weighted draws servers in proportion to their weight, one after another.
	Weighted bool
	// PerWeight compares length over weight, and not length. It needs Weighted or All.
	PerWeight bool
	// InTurn takes servers 0, 1, 2, … in turn, or with Weighted as [RoundRobin] says. Draws must be 1.
	InTurn bool
	// All looks at every server, as [JSQ] does. It goes with no other field but PerWeight.
	All bool
	// Pieces puts a piece of the job on each of that many of the shortest servers
	// drawn. Zero means 1, and more needs Distinct.
	Pieces int
	// ClusterDraws replaces Draws: each cluster draws that many of its own
	// servers, with replacement, and offers the shortest.
	ClusterDraws []int
	// Costs gives each cluster's cost of its offer. The least cost wins.
	Costs []Cost
}

// New implements [Policy].
func (s Sampling) New(farm Farm) (Picker, error) {
	s.Pieces = cmp.Or(s.Pieces, 1)
	if err := s.check(farm); err != nil {
		return nil, err
	}
	if s.Draws == 1 {
		s.PerWeight = false
	}
	if farm.equalWeights() && (s.PerWeight || s.InTurn || s.Distinct) {
		s.Weighted, s.PerWeight = false, false // so that the plain rule's engines and theory apply
	}
	switch {
	case s.InTurn && (s.Weighted || farm.Health):
		return &smoothTurns{farm: farm, weighted: s.Weighted}, nil
	case s.All && s.PerWeight:
		return &lightestOfAll{newRankings(farm)}, nil
	case s.All:
		return &shortestOfAll{ranking{servers: farm.Servers(), rand: farm.Rand}}, nil
	}
	router := s.router(farm)
	if err := router.CheckCosts(); err != nil {
		return nil, err
	}
	p := &sampler{rule: s, router: router, lengths: make([]int, router.Width())}
	if s.Pieces > 1 {
		return &pieceSampler{sampler: p, chosen: make([]int, s.Pieces)}, nil
	}
	if farm.Health && s.Draws > 0 && !s.Distinct && !s.Weighted {
		return evenSampler{p, farm.Rand}, nil
	}
	if s.Draws == 1 && !s.InTurn {
		return blindSampler{p, farm}, nil
	}
	return p, nil
}

func (s Sampling) router(farm Farm) *route.Router {
	clusters := make([]route.Cluster, len(farm.Clusters))
	for i, c := range farm.Clusters {
		clusters[i] = route.Cluster{Servers: c.Servers, Speed: c.Speed, Buffer: c.Buffer, Weight: c.weight()}
	}
	router := route.New(route.Rule(s), clusters, farm.Rand)
	router.StartAnywhere = farm.Dispatchers > 1
	return router
}

func (s Sampling) check(farm Farm) error {
	if s.ClusterDraws != nil || s.Costs != nil {
		return s.checkOffers(len(farm.Clusters))
	}
	switch {
	case s.All && (s.Draws != 0 || s.Distinct || s.Weighted || s.InTurn || s.Pieces != 1):
		return errors.New("looking at all servers goes with no other field")
	case s.All:
		return nil
	case s.InTurn && s.Draws != 1:
		return errors.New("InTurn needs one draw")
	case s.PerWeight && !s.Weighted:
		return errors.New("PerWeight needs weighted draws")
	case s.Pieces > 1 && s.Weighted:
		return errors.New("several pieces need draws that are not weighted")
	case s.Pieces > 1 && !s.Distinct:
		return errors.New("several pieces need distinct draws")
	}
	return cmp.Or(checkDraws("draws", s.Draws, s.Distinct, farm), fault.Between("pieces", s.Pieces, 1, s.Draws))
}

func (s Sampling) checkOffers(clusters int) error {
	switch {
	case s.Draws != 0 || s.Distinct || s.Weighted || s.PerWeight || s.InTurn || s.All || s.Pieces != 1:
		return errors.New("ClusterDraws and Costs go with no other field")
	case len(s.ClusterDraws) != clusters:
		return fault.At("samples", "has %d values for %d clusters", len(s.ClusterDraws), clusters)
	case len(s.Costs) != clusters:
		return fault.At("cost", "has %d values for %d clusters", len(s.Costs), clusters)
	case slices.ContainsFunc(s.Costs, func(c Cost) bool { return c == nil }):
		return fault.At("cost", "a function is nil")
	}
	total := 0
	for _, draws := range s.ClusterDraws {
		if err := fault.Between("samples", draws, 1, maxDraws); err != nil {
			return err
		}
		total += draws
	}
	if total > maxDraws {
		return fault.At("samples", "add up to %d, over the limit of %d", total, maxDraws)
	}
	return nil
}

func checkDraws(key string, draws int, distinct bool, farm Farm) error {
	if distinct && draws > farm.Servers() {
		return fault.At(key, "%d distinct servers cannot be drawn from %d", draws, farm.Servers())
	}
	return fault.Between(key, draws, 1, maxDraws)
}

type sampler struct {
	route.BuiltIn
	rule    Sampling
	router  *route.Router
	lengths []int
}

func (s *sampler) Sampling() Sampling { return s.rule }

func (s *sampler) Err() error { return s.router.Err() }

func (s *sampler) look(view View) []int {
	candidates := s.router.Draw()
	for i, server := range candidates {
		s.lengths[i] = view.Len(server)
	}
	return candidates
}

// Pairs implements [route.Paired].
func (s *sampler) Pairs() (route.Pairs, bool) { return s.router.Pairs() }

// Foresee implements [route.Foreseer].
func (s *sampler) Foresee() ([]int, uint64) { return s.router.Coming(), 0 }

// Touch implements [route.Foreseer].
func (*sampler) Touch([]int) uint64 { return 0 }

func (s *sampler) Pick(view View) int {
	candidates := s.look(view)
	return candidates[s.router.Choose(candidates, s.lengths)]
}

// evenSampler makes independent uniform draws, which it can as well make from a set.
type evenSampler struct {
	*sampler
	rand *dist.Stream
}

// PickFrom implements [route.Selective]. The first of equals is a uniform one, since the draws are alike.
func (s evenSampler) PickFrom(view *route.View, set *route.Set) int {
	best := set.Nth(s.rand.IntN(set.Size()))
	for range s.rule.Draws - 1 {
		other := set.Nth(s.rand.IntN(set.Size()))
		best ^= (best ^ other) & int((view.Lengths[other]-view.Lengths[best])>>31) // a branch would be mispredicted
	}
	return best
}

type pieceSampler struct {
	*sampler
	chosen []int
}

func (s *pieceSampler) Split(view View) Request {
	candidates := s.look(view)
	for i, c := range s.router.Shortest(s.lengths) {
		s.chosen[i] = candidates[c]
	}
	return Request{Servers: s.chosen}
}

// Random sends each job to a random server.
type Random struct {
	Weighted bool // in proportion to weight
}

// New implements [Policy].
func (r Random) New(farm Farm) (Picker, error) {
	return Sampling{Draws: 1, Weighted: r.Weighted}.New(farm)
}

// SQ sends each job to the shortest of D servers drawn from the whole farm: the
// "power of d choices".
type SQ struct {
	D        int  // zero means 2
	Distinct bool // draw without replacement
	// Weighted draws in proportion to weight, and takes the least length over weight.
	Weighted bool
}

// New implements [Policy].
func (p SQ) New(farm Farm) (Picker, error) {
	d := cmp.Or(p.D, 2)
	if err := checkDraws("d", d, p.Distinct, farm); err != nil {
		return nil, err
	}
	return Sampling{Draws: d, Distinct: p.Distinct, Weighted: p.Weighted, PerWeight: p.Weighted}.New(farm)
}
