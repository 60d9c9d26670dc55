package exact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/exact/internal/erlang"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

// ErrNotCovered is wrapped by the errors about a farm that has no exact answer here.
var ErrNotCovered = errors.New("no exact answer")

// Farm is servers with queues of their own, and Poisson arrivals.
//
// With exponential sizes and buffers it is a Markov chain on the counts of servers
// by cluster and length, which is solved up to a million states. Under random
// routing each server is a queue on its own, so any number of servers will do, and
// servers with no buffer may have any sizes (but no batches; and with slots or a
// throughput, only if they are Shared). A few servers with no buffer are a chain that is
// cut where the mass is negligible. Round robin needs exponential sizes and no buffer.
type Farm struct {
	Clusters []Cluster
	// Rate is the arrivals per unit time at the whole farm, a batch being one.
	Rate float64
	// Batch maps the jobs in one arrival to a weight. Nil means single jobs.
	Batch map[int]float64
	// Size is the law of job sizes. Nil means exponential with mean 1.
	Size dist.Distribution
	// Shared serves by processor sharing, and not oldest first.
	Shared  bool
	Routing Routing
}

// Routing is how jobs choose servers. Set one of Draws, ClusterDraws, All, IdleFirst and InTurn.
type Routing struct {
	// Draws servers are drawn from the whole farm, and the shortest wins.
	Draws int
	// Pieces puts a piece on each of that many of the shortest, and needs Distinct. Zero means 1.
	Pieces int
	// Distinct draws without replacement.
	Distinct bool
	// Weighted draws servers in proportion to their weight, with replacement.
	Weighted bool
	// ClusterDraws has each cluster draw its own servers and offer the shortest.
	ClusterDraws []int
	// Costs gives each cluster's cost of its offer. The least wins.
	Costs []func(x int, speed float64) float64
	// All picks the shortest queue of all.
	All bool
	// IdleFirst picks an idle server if there is one, and else any.
	IdleFirst bool
	// InTurn is round robin by one dispatcher, with no weights.
	InTurn bool
}

// Group is the steady state of some servers, and of the jobs sent to them. A figure
// that the theory does not give is NaN, and an infinite mean is +Inf.
type Group struct {
	// Tails[n-1] is the share of servers with at least n jobs, those in service included.
	Tails          []float64
	Queue, Full    float64
	Utilization    float64 // the share of all slots that are in use
	Share          float64 // of all the jobs that are served
	Loss           float64
	Response, Wait float64
	// Quantile returns the time that the share p of the admitted jobs take at most. It may be nil.
	Quantile func(p float64) float64
	// Survival and WaitSurvival return the share of them whose response, or wait, is longer than t.
	// They are nil if Quantile is.
	Survival, WaitSurvival func(t float64) float64

	offered, admitted float64 // jobs per unit time
	waiting           float64 // jobs at a server beyond its slots
	times             erlang.Mixture
}

func (g *Group) setLaws() {
	g.Quantile, g.Survival, g.WaitSurvival = g.times.Quantile, g.times.Survival, g.times.WaitSurvival
}

// extendTails lists the further tails, each a ratio of the one before, while they matter.
// If that would be too many levels, it keeps only the busy share.
func (g *Group) extendTails(ratio float64) {
	if ratio >= 0.9999 {
		g.Tails = g.Tails[:1]
		return
	}
	for tail := g.Tails[len(g.Tails)-1]; len(g.Tails) < 2 || tail > 1e-13; {
		tail *= ratio
		g.Tails = append(g.Tails, tail)
	}
}

// Steady is a farm's steady state.
type Steady struct {
	Group    // of the whole farm
	Clusters []Group
	// BusyOnly says that only the first of the tails is known.
	BusyOnly bool
}

func (f Farm) resolve() (Farm, error) {
	f.Clusters = slices.Clone(f.Clusters)
	if f.Size == nil {
		f.Size = dist.Exponential{}
	}
	errs := []error{fault.Between("servers", len(f.Clusters), 1, limit.Clusters), fault.Positive("rate", f.Rate), fault.Under("size", dist.Check(f.Size))}
	for i := range f.Clusters {
		c, key := &f.Clusters[i], fmt.Sprintf("servers.%d.", i)
		c.Speed = cmp.Or(c.Speed, 1)
		errs = append(errs, fault.Between(key+"count", c.Servers, 1, limit.Servers), fault.Positive(key+"speed", c.Speed), fault.NotNegative(key+"buffer", float64(c.Buffer)))
	}
	if f.Batch == nil {
		f.Batch = map[int]float64{1: 1}
	}
	total := 0.0
	for _, jobs := range slices.Sorted(maps.Keys(f.Batch)) {
		errs = append(errs, fault.Between("batch", jobs, 1, limit.Batch), fault.NotNegative("batch", f.Batch[jobs]))
		total += f.Batch[jobs]
	}
	f.Routing.Pieces = cmp.Or(f.Routing.Pieces, 1)
	if err := cmp.Or(append(errs, fault.Positive("batch", total), f.checkRouting())...); err != nil {
		return f, err
	}
	return f, f.checkSlots()
}

func (f Farm) checkRouting() error {
	r, n := f.Routing, len(f.Clusters)
	set := slices.DeleteFunc([]bool{r.Draws != 0, r.ClusterDraws != nil, r.All, r.IdleFirst, r.InTurn}, func(is bool) bool { return !is })
	switch {
	case len(set) != 1:
		return fault.At("routing", "set exactly one of Draws, ClusterDraws, All, IdleFirst and InTurn")
	case r.ClusterDraws != nil && (len(r.ClusterDraws) != n || len(r.Costs) != n || n == 0 || slices.Min(r.ClusterDraws) < 1 ||
		slices.ContainsFunc(r.Costs, func(c func(int, float64) float64) bool { return c == nil })):
		return fault.At("routing", "each cluster needs at least one draw, and a cost")
	case r.InTurn && r.Weighted:
		return fmt.Errorf("%w: round robin is not solved with weights", ErrNotCovered)
	case r.Draws < 0, r.Distinct && (r.Weighted || r.Draws > f.servers()):
		return fault.At("routing.draws", "%d such draws cannot be made", r.Draws)
	case r.Pieces != 1 && (!r.Distinct || r.Pieces < 1 || r.Pieces > r.Draws || len(f.batches()) > 1):
		return fault.At("routing.pieces", "need as many distinct draws, and no batches")
	}
	return nil
}

func (f Farm) servers() (n int) {
	for _, c := range f.Clusters {
		n += c.Servers
	}
	return n
}

// weight returns what the chance of drawing one of a cluster's servers is in proportion to.
func (f Farm) weight(c Cluster) float64 {
	if f.Routing.Weighted {
		return cmp.Or(c.Weight, c.Speed*c.throughput(c.slots(), f.Shared))
	}
	return 1
}

// batches returns the chance of each number of jobs in an arrival, from 1.
func (f Farm) batches() (chances []float64) {
	for _, jobs := range slices.Sorted(maps.Keys(f.Batch)) {
		chances = append(append(chances, make([]float64, max(0, jobs-len(chances)-1))...), f.Batch[jobs])
	}
	floats.Scale(1/floats.Sum(chances), chances)
	return chances
}

// Solve returns the steady state.
func (f Farm) Solve(ctx context.Context) (*Steady, error) {
	f, err := f.resolve()
	if err != nil {
		return nil, err
	}
	s := new(Steady)
	exponential := dist.IsExponential(f.Size)
	switch {
	case f.Routing.InTurn:
		s.Clusters, err = f.solveTurns(exponential)
		s.BusyOnly = slices.ContainsFunc(s.Clusters, func(g Group) bool { return len(g.Tails) == 1 })
	case f.Routing.Draws == 1:
		err = f.solveApart(ctx, s, exponential)
	case exponential && slices.ContainsFunc(f.Clusters, func(c Cluster) bool { return c.Buffer == 0 }):
		s.Clusters, err = f.solveCut(ctx)
	default:
		s.Group, s.Clusters, err = f.solveChain(ctx, exponential)
	}
	if err != nil {
		return nil, err
	}
	f.combine(s)
	return s, nil
}

// combine fills in the whole farm's figures, and the percentiles.
func (f Farm) combine(s *Steady) {
	wholeJobs := f.Routing.Pieces == 1
	hasQuantiles := !f.Shared
	slots := 0.0 // of the average server
	for i, c := range f.Clusters {
		g, share := &s.Clusters[i], float64(c.Servers)/float64(f.servers())
		s.Tails = append(s.Tails, make([]float64, max(0, len(g.Tails)-len(s.Tails)))...)
		floats.AddScaled(s.Tails[:len(g.Tails)], share, g.Tails)
		s.Queue += share * g.Queue
		s.Full += share * g.Full
		s.Utilization += share * float64(c.slots()) * g.Utilization
		slots += share * float64(c.slots())
		if !wholeJobs || g.admitted == 0 {
			g.Loss, g.Response, g.Wait = math.NaN(), math.NaN(), math.NaN()
			continue
		}
		// Little's law, for the jobs present and for those waiting.
		g.Response = g.Queue * float64(c.Servers) / g.admitted
		g.Wait = 0
		if !f.Shared {
			g.Wait = g.waiting * float64(c.Servers) / g.admitted
		}
		s.offered += g.offered
		s.admitted += g.admitted
		s.times = append(s.times, g.times...)
		s.Loss += g.offered * g.Loss
		s.Response += g.admitted * g.Response
		s.Wait += g.admitted * g.Wait
		hasQuantiles = hasQuantiles && g.times != nil
		if g.times != nil && !f.Shared {
			g.setLaws()
		}
	}
	for i := range s.Clusters {
		s.Clusters[i].Share = s.Clusters[i].admitted / s.admitted
		if !wholeJobs {
			s.Clusters[i].Share = math.NaN()
		}
	}
	s.Share = 1
	s.Utilization /= slots
	s.Response /= s.admitted
	s.Wait /= s.admitted
	if wholeJobs {
		s.Loss /= s.offered
	}
	if wholeJobs && hasQuantiles {
		s.setLaws()
	}
	if s.BusyOnly {
		s.Tails = s.Tails[:1]
	}
}

// solveApart solves one server of each cluster.
func (f Farm) solveApart(ctx context.Context, s *Steady, exponential bool) error {
	total := 0.0
	for _, c := range f.Clusters {
		total += f.weight(c) * float64(c.Servers)
	}
	for _, c := range f.Clusters {
		one := f
		one.Clusters = []Cluster{c}
		one.Clusters[0].Servers = 1
		one.Rate = f.Rate * f.weight(c) / total
		g, err := one.solveServer(ctx, exponential)
		if err != nil {
			return err
		}
		g.offered *= float64(c.Servers)
		g.admitted *= float64(c.Servers)
		for _, q := range g.times {
			floats.Scale(float64(c.Servers), q.Joined)
		}
		s.Clusters = append(s.Clusters, g)
		s.BusyOnly = s.BusyOnly || c.Buffer == 0 && len(g.Tails) == 1
	}
	return nil
}

func (f Farm) solveServer(ctx context.Context, exponential bool) (Group, error) {
	if f.Clusters[0].Buffer > 0 {
		_, groups, err := f.solveChain(ctx, exponential)
		if err != nil {
			return Group{}, err
		}
		return groups[0], nil
	}
	speed := f.Clusters[0].Speed
	load := f.Rate * f.Size.Moment(1) / speed
	switch {
	case len(f.batches()) > 1:
		return Group{}, fmt.Errorf("%w: with batches, servers need buffers", ErrNotCovered)
	case f.Clusters[0].slotted():
		return f.solveSlots(exponential)
	case load > 1-1e-12:
		return Group{}, fmt.Errorf("%w: some servers have a load of %.4g", ErrOverloaded, load)
	}
	g := Group{Tails: []float64{load}, Queue: load / (1 - load), Utilization: load, offered: f.Rate, admitted: f.Rate}
	g.waiting = load * g.Queue
	if !f.Shared && !exponential { // Pollaczek and Khinchine
		g.waiting = f.Rate * f.Rate * f.Size.Moment(2) / (speed * speed) / (2 * (1 - load))
		g.Queue = load + g.waiting
		return g, nil
	}
	g.extendTails(load)
	g.times = erlang.Mixture{{Rate: f.Rate/load - f.Rate, Joined: []float64{f.Rate}, Load: load}} // the response is exponential
	return g, nil
}
