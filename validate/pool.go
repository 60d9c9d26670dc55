package validate

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/pool"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// copies returns the random pool that redundant requests for one piece amount to.
func copies(sys sim.System) (policy.Pool, bool) {
	r, ok := sys.Policy.(policy.RRK)
	if pointer, is := sys.Policy.(*policy.RRK); is {
		r, ok = *pointer, true
	}
	ok = ok && r.K == 1 && r.Hedge == 0 && sys.Discipline == sim.FIFO && !traits.Buffered(sys) && exponential(sys.Size)
	return policy.Pool{Classes: []policy.Class{{Share: 1, Random: r.L}}}, ok
}

func exactClusters(sys sim.System) (clusters []exact.Cluster) {
	for _, c := range sys.Clusters {
		clusters = append(clusters, exact.Cluster{Servers: c.Servers, Speed: c.Speed, Buffer: c.Buffer})
	}
	return clusters
}

// exactly is the allowance of an exact figure: what its solver may leave.
func exactly(value float64) result.Optional { return result.Some(1e-10 + 1e-8*math.Abs(value)) }

func (p *prediction) addPool(ctx context.Context) error {
	sys := p.sys
	if sys.Transient != nil || !poisson(sys) {
		return uncovered("balanced fairness needs the steady state and Poisson arrivals")
	}
	rule, named := sys.Pool()
	if !named {
		rule, _ = copies(sys)
	}
	fair := exact.Pool{Clusters: exactClusters(sys), MeanSize: sys.Size.Moment(1)}
	for _, c := range rule.Classes {
		fair.Classes = append(fair.Classes, exact.Class{
			Rate: c.Share * sys.Arrivals.Rate, Servers: c.Servers, Random: c.Random, PerCluster: c.PerCluster, Ring: c.Ring, Line: c.Line,
		})
	}
	b, err := fair.Solve(ctx)
	if errors.Is(err, exact.ErrTooLarge) || errors.Is(err, exact.ErrOverloaded) {
		return uncovered("balanced fairness: " + err.Error())
	} else if err != nil {
		return err
	}
	p.pooled = true
	add := func(key result.Key, value float64) { p.add(key, result.Exact, value, exactly(value)) }
	if !exponential(sys.Size) {
		add = func(key result.Key, value float64) { p.add(key, result.Ideal, value, result.Optional{}) }
		p.warnings = append(p.warnings, "sizes are not exponential, so balanced fairness is not this pool's steady state: "+
			"it is the ideal that parallel sharing approaches as interruptions grow")
	}
	skipped, places := false, 0.0
	addJobs := func(group string, jobs exact.Jobs) {
		if add(result.Key{Metric: result.Response, Group: group}, jobs.Response); !named {
			return
		}
		if add(result.Key{Metric: result.ServiceRate, Group: group}, jobs.ServiceRate); math.IsNaN(jobs.LogEmpty) {
			skipped = true
		} else {
			add(result.Key{Metric: result.LogEmpty, Group: group}, jobs.LogEmpty)
		}
	}
	addJobs(result.All, b.Jobs)
	add(result.Key{Metric: result.Tail, Group: result.All, Level: 1}, b.Busy/float64(sys.Servers()))
	for i, idle := 0, b.Idle; len(sys.Clusters) > 1 && i < len(sys.Clusters); i++ {
		c := sys.Clusters[i]
		add(result.Key{Metric: result.Tail, Group: c.Name, Level: 1}, 1-stat.Mean(idle[:c.Servers], nil))
		idle = idle[c.Servers:]
	}
	for i, c := range rule.Classes {
		degree := pool.Class{Servers: c.Servers, Random: c.Random, PerCluster: c.PerCluster, Ring: c.Ring, Line: c.Line}.Degree()
		if places += float64(degree) * b.Classes[i].Mean; named {
			addJobs(c.Name, b.Classes[i])
		}
	}
	if add(result.Key{Metric: result.Queue, Group: result.All}, places/float64(sys.Servers())); skipped {
		p.warnings = append(p.warnings, "the classes' own log_empty is left out: so many classes would take too long")
	}
	return nil
}
