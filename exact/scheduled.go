package exact

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

// Scheduled is servers with one slot and no buffer, Poisson arrivals and random
// routing, so that each is an M/G/1 queue under some discipline.
type Scheduled struct {
	Clusters []Cluster
	// Rate is the arrivals per unit time at the whole farm.
	Rate float64
	// Weighted draws servers in proportion to their weight.
	Weighted bool
	// Discipline is "fifo", "ps", "priority", "preemptive", "sjf", "srpt" or "las". Empty means "fifo".
	// Sizes with atoms are not covered under "sjf" and "srpt".
	Discipline string
	// Classes are the kinds of job. Nil means one, with the defaults.
	Classes []JobClass
	// Slowdown asks for that figure too.
	Slowdown bool
}

// JobClass is a kind of job at a [Scheduled] farm.
type JobClass struct {
	Share    float64           // of the arrivals; shares need not sum to 1, and zero means 1
	Size     dist.Distribution // nil means exponential with mean 1
	Priority int               // the lowest goes first, and equals go oldest first
}

// Times are the means over some jobs. An infinite response or wait is +Inf.
type Times struct {
	Response float64
	Wait     float64 // until the first service
	// Slowdown is the mean of response over size. It is NaN if it is infinite, cannot
	// be found to six digits, or was not asked for.
	Slowdown float64
}

// Served is the steady state of some servers of a [Scheduled] farm, and of their jobs.
type Served struct {
	Times
	Queue, Utilization float64
	Share              float64 // of all jobs
}

// Schedule is the steady state of a [Scheduled] farm.
type Schedule struct {
	Served   // of the whole farm
	Clusters []Served
	Classes  []Times
}

func (t *Times) add(weight float64, other Times) {
	t.Response += weight * other.Response
	t.Wait += weight * other.Wait
	t.Slowdown += weight * other.Slowdown
}

// resolve fills in the defaults, and returns the farm that routes the jobs too.
func (s Scheduled) resolve() (Scheduled, Farm, error) {
	farm, err := Farm{Clusters: s.Clusters, Rate: s.Rate, Routing: Routing{Draws: 1, Weighted: s.Weighted}}.resolve()
	if err != nil {
		return s, farm, err
	}
	if slices.ContainsFunc(farm.Clusters, func(c Cluster) bool { return c.slotted() || c.Buffer > 0 }) {
		return s, farm, fmt.Errorf("%w: the M/G/1 formulas need servers with one slot, no throughput and no buffer", ErrNotCovered)
	}
	s.Discipline = cmp.Or(s.Discipline, "fifo")
	if !slices.Contains([]string{"fifo", "ps", "priority", "preemptive", "sjf", "srpt", "las"}, s.Discipline) {
		return s, farm, fault.At("discipline", "must be fifo, ps, priority, preemptive, sjf, srpt or las, not %q", s.Discipline)
	}
	s.Classes = slices.Clone(s.Classes)
	if len(s.Classes) == 0 {
		s.Classes = []JobClass{{}}
	}
	errs, total := []error{fault.Between("classes", len(s.Classes), 1, limit.Classes)}, 0.0
	for i := range s.Classes {
		c, key := &s.Classes[i], fmt.Sprintf("classes.%d.", i)
		c.Share = cmp.Or(c.Share, 1)
		if c.Size == nil {
			c.Size = dist.Exponential{}
		}
		errs = append(errs, fault.Positive(key+"share", c.Share), fault.Under(key+"size", dist.Check(c.Size)))
		total += c.Share
	}
	for i := range s.Classes {
		s.Classes[i].Share /= total
	}
	return s, farm, cmp.Or(append(errs, fault.Positive("classes", total))...)
}

// moment returns that of the sizes of all jobs.
func (s Scheduled) moment(k int) (moment float64) {
	for _, c := range s.Classes {
		moment += c.Share * c.Size.Moment(k)
	}
	return moment
}

// Solve returns the steady state.
func (s Scheduled) Solve(ctx context.Context) (*Schedule, error) {
	s, farm, err := s.resolve()
	if err != nil {
		return nil, err
	}
	formulas, err := newFormulas(s)
	if err != nil {
		return nil, err
	}
	total := 0.0
	for _, c := range farm.Clusters {
		total += farm.weight(c) * float64(c.Servers)
	}
	out := &Schedule{Served: Served{Share: 1}, Classes: make([]Times, len(s.Classes))}
	for _, c := range farm.Clusters {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rate := s.Rate * farm.weight(c) / total
		own := Served{Utilization: rate * s.moment(1) / c.Speed, Share: farm.weight(c) * float64(c.Servers) / total}
		if own.Utilization > 1-1e-12 {
			return nil, fmt.Errorf("%w: some servers have a load of %.4g", ErrOverloaded, own.Utilization)
		}
		// A server of speed 1 with the same load does the same, on a slower clock.
		classes, err := formulas.times(rate / c.Speed)
		if err != nil {
			return nil, err
		}
		for k, times := range classes {
			if !s.Slowdown || math.IsInf(times.Slowdown, 0) {
				times.Slowdown = math.NaN()
			}
			own.add(s.Classes[k].Share/c.Speed, times)
			out.Classes[k].add(own.Share/c.Speed, times)
		}
		own.Queue = rate * own.Response
		servers := float64(c.Servers) / float64(farm.servers())
		out.add(own.Share, own.Times)
		out.Queue += servers * own.Queue
		out.Utilization += servers * own.Utilization
		out.Clusters = append(out.Clusters, own)
	}
	return out, nil
}
