package fluid

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

// ErrNotCovered is wrapped by the errors about a farm that no limit here describes.
var ErrNotCovered = errors.New("no fluid limit")

// Farm is a system of very many servers.
type Farm struct {
	// Clusters are the kinds of server. Empty means one, of speed 1.
	Clusters []Cluster
	// Rate is the arrivals per server and unit time (λ), a batch being one.
	Rate float64
	// Batch maps the jobs in one arrival to a weight. Nil means single jobs.
	Batch map[int]float64
	// Spill routes the part of a batch that does not fit once more, as a batch of its own. With
	// buffers it needs exponential sizes, whole jobs, and no Custom routing.
	Spill bool
	// Profile is a factor on the rate over time.
	Profile dist.Profile
	// Size is the law of job sizes. Nil means exponential with mean 1. Other sizes need whole
	// jobs, a built-in policy and no slots. A short [dist.PhaseType] is solved by an ODE over its
	// phases. The rest take the PDE, which needs one cluster, Draws, and no buffer or batch.
	Size    dist.Distribution
	Routing Routing
	// Shared serves by processor sharing, and not oldest first. It needs exponential sizes.
	Shared bool
	// Start is the fresh jobs at each server at time 0.
	Start int
	// Starts, in place of Start, maps lengths to weights: one map for all clusters, or one for each.
	Starts []map[int]float64
	// LimitOnly leaves out the 1/N term and the variances. They cost the most,
	// and hold for Poisson arrivals only.
	LimitOnly bool
	// SecondOrder adds the 1/N² term to a steady state, if [Model.SecondOrder] can give it.
	SecondOrder bool
	// PDE uses the PDE even for sizes that have an ODE.
	PDE bool
}

// Cluster is a set of equal servers.
type Cluster struct {
	Share  float64 // of all servers (ν); shares need not sum to 1, and zero means 1
	Speed  float64 // zero means 1
	Buffer int     // the most jobs that a server holds; zero means no limit
	// Slots is how many jobs a server works on at once, each at its full speed. Zero means 1.
	Slots int
	// Throughput, if set, gives the total rate of the n jobs in service over Speed, in place of min(n, Slots).
	Throughput interface{ Total(n int) float64 }
	// Weight is what weighted draws go by. Zero means the rate of work with all slots in use.
	Weight float64
}

// Routing is how jobs choose servers. Set Draws, or ClusterDraws and Costs, or Custom.
type Routing struct {
	// Draws servers are drawn from the whole farm (d, or L), and the shortest wins.
	Draws int
	// Pieces puts a piece on each of that many of the shortest (k). Zero means 1.
	Pieces int
	// Distinct draws without replacement, which shows in the 1/N term.
	Distinct bool
	// Weighted draws servers in proportion to their weight.
	Weighted bool
	// ClusterDraws has each cluster draw its own servers (S) and offer the shortest.
	ClusterDraws []int
	// Costs gives each cluster's cost of its offer (φ). The least wins.
	Costs []func(x int, speed float64) float64
	// Custom returns the whole model of a policy of your own, with exponential
	// sizes, on the coordinates of the layout. Any coordinates of its own follow those.
	Custom func(Layout) (Model, error)
}

// mostPieceDraws keeps binomial coefficients inside the range of a float64.
const mostPieceDraws = 500

// resolve checks the farm and fills in its defaults, on a copy.
func (f Farm) resolve() (Farm, error) {
	f.Clusters = slices.Clone(f.Clusters)
	if len(f.Clusters) == 0 {
		f.Clusters = []Cluster{{}}
	}
	total := 0.0
	for i := range f.Clusters {
		c := &f.Clusters[i]
		c.Share, c.Speed = cmp.Or(c.Share, 1), cmp.Or(c.Speed, 1)
		total += c.Share
		err := cmp.Or(fault.Positive("share", c.Share), fault.Positive("speed", c.Speed), fault.NotNegative("buffer", float64(c.Buffer)),
			fault.Between("slots", c.Slots, 0, cmp.Or(c.Buffer, endless)), fault.NotNegative("weight", c.Weight))
		if err != nil {
			return f, fault.Under(fmt.Sprintf("servers.%d", i), err)
		}
		if err := f.checkThroughput(i, c.slots()); err != nil {
			return f, err
		}
	}
	if err := f.checkStart(); err != nil {
		return f, err
	}
	for i := range f.Clusters {
		f.Clusters[i].Share /= total
	}
	if f.Size == nil {
		f.Size = dist.Exponential{}
	}
	if f.Profile != nil {
		if err := dist.CheckProfile(f.Profile); err != nil {
			return f, fault.Under("profile", err)
		}
	}
	f.Routing.Pieces = cmp.Or(f.Routing.Pieces, 1)
	if f.Routing.Pieces > 1 && f.slotted() {
		return f, fmt.Errorf("%w: slots or a throughput need whole jobs, not pieces", ErrNotCovered)
	}
	err := cmp.Or(fault.Positive("rate", f.Rate), fault.Under("size", dist.Check(f.Size)), f.checkBatch(), f.checkRouting())
	if err == nil {
		err = f.resolveSpill()
	}
	return f, err
}

func (f Farm) checkBatch() error {
	if f.Batch == nil {
		return nil
	}
	total := 0.0
	for jobs, weight := range f.Batch {
		if err := cmp.Or(fault.Between("batch", jobs, 1, limit.Batch), fault.NotNegative("batch", weight)); err != nil {
			return err
		}
		total += weight
	}
	if f.Routing.Pieces > 1 {
		return fault.At("batch", "goes whole to one server, so not with pieces")
	}
	return fault.Positive("batch", total)
}

func (f Farm) checkRouting() error {
	r := f.Routing
	offers := r.ClusterDraws != nil || r.Costs != nil
	switch {
	case r.Custom != nil && (offers || r.Draws != 0), offers && r.Draws != 0, r.Draws == 0 && r.Pieces != 1:
		return fault.At("routing", "set only one of Draws, ClusterDraws and Custom")
	case r.Custom != nil:
		return nil
	case offers && (len(r.ClusterDraws) != len(f.Clusters) || len(r.Costs) != len(f.Clusters) || slices.Min(r.ClusterDraws) < 1 ||
		slices.ContainsFunc(r.Costs, func(c func(int, float64) float64) bool { return c == nil })):
		return fault.At("routing", "each cluster needs at least one draw, and a cost")
	case offers:
		return nil
	case r.Pieces > 1 && r.Draws > mostPieceDraws:
		return fmt.Errorf("%w: codes of over %d servers", ErrTooLarge, mostPieceDraws)
	}
	return cmp.Or(fault.Between("routing.draws", r.Draws, 1, 1e6), fault.Between("routing.pieces", r.Pieces, 1, r.Draws))
}

// exponential asks the law of the sizes several questions, so keep it out of inner loops.
func (f Farm) exponential() bool { return dist.IsExponential(f.Size) }

// batchTail returns, for each n from 0, the chance that a batch has more than n jobs.
func (f Farm) batchTail() []float64 {
	if f.Batch == nil {
		return []float64{1}
	}
	tail := make([]float64, slices.Max(slices.Collect(maps.Keys(f.Batch))))
	total := 0.0
	for n := len(tail); n > 0; n-- {
		total += f.Batch[n]
		tail[n-1] = total
	}
	for n := range tail {
		tail[n] /= total
	}
	return tail
}

// rateAt returns the arrivals per server and unit time at t.
func (f Farm) rateAt(t float64) float64 {
	if f.Profile == nil {
		return f.Rate
	}
	return f.Rate * f.Profile.Factor(t)
}

// serviceRate returns the jobs, or pieces, that a server ends per unit time at a throughput of 1.
func (f Farm) serviceRate(cluster int) float64 {
	return f.Clusters[cluster].Speed * float64(f.Routing.Pieces) / f.Size.Moment(1)
}

// drawChances returns the chance that one draw from the whole farm falls in each cluster.
func (f Farm) drawChances() []float64 {
	chances, total := make([]float64, len(f.Clusters)), 0.0
	for i, c := range f.Clusters {
		chances[i] = c.Share
		if f.Routing.Weighted {
			chances[i] *= cmp.Or(c.Weight, c.Speed*f.throughput(i, c.slots()))
		}
		total += chances[i]
	}
	for i := range chances {
		chances[i] /= total
	}
	return chances
}
