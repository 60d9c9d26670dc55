package validate

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// poolRule returns the system's pool, or the random pool that redundant requests for one piece amount to.
func (p *prediction) poolRule() (rule policy.Pool, named bool, err error) {
	rule, named = p.sys.Pool()
	if named {
		return rule, true, covers("balanced fairness", p.features, poolSupports)
	}
	copies, _ := p.sys.Description()
	if copies.Need > 1 {
		return rule, false, uncovered("rrk has an exact answer only with k = 1")
	}
	rule.Classes = []policy.Class{{Share: 1, Random: copies.Draws}}
	return rule, false, covers("the exact answer for rrk", p.features, copiesSupports)
}

func exactClusters(sys sim.System) (clusters []exact.Cluster) {
	for _, c := range sys.Clusters {
		clusters = append(clusters, exact.Cluster{Servers: c.Servers, Speed: c.Speed, Buffer: c.Buffer, Slots: c.Slots, Throughput: c.Throughput, Weight: c.Weight})
	}
	return clusters
}

// exactly is the allowance of an exact figure: what its solver may leave.
func exactly(value float64) result.Optional { return result.Some(1e-10 + 1e-8*math.Abs(value)) }

func (p *prediction) addPool(ctx context.Context) error {
	sys := p.sys
	rule, named, err := p.poolRule()
	if err != nil {
		return err
	}
	fair := exact.Pool{Clusters: exactClusters(sys), MeanSize: sys.Sizes().Moment(1)}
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
	if p.features.Has(model.GeneralSizes) {
		add = func(key result.Key, value float64) { p.add(key, result.Ideal, value, result.Optional{}) }
		p.tell(result.OnlyIdeal.Warning("sizes are not exponential, so balanced fairness is not this pool's steady state: " +
			"it is the ideal that parallel sharing approaches as interruptions grow"))
	}
	skipped, places := false, 0.0
	addJobs := func(group string, jobs exact.Jobs) {
		add(result.Key{Metric: result.Response, Group: group}, jobs.Response)
		if !named {
			return
		}
		add(result.Key{Metric: result.ServiceRate, Group: group}, jobs.ServiceRate)
		if math.IsNaN(jobs.LogEmpty) {
			skipped = true
		} else {
			add(result.Key{Metric: result.LogEmpty, Group: group}, jobs.LogEmpty)
		}
	}
	addJobs(result.All, b.Jobs)
	addBusy := func(group string, share float64) {
		add(result.Key{Metric: result.Tail, Group: group, Level: 1}, share)
		add(result.Key{Metric: result.Utilization, Group: group}, share)
	}
	addBusy(result.All, b.Busy/float64(sys.Servers()))
	for i, idle := 0, b.Idle; len(sys.Clusters) > 1 && i < len(sys.Clusters); i++ {
		c := sys.Clusters[i]
		addBusy(c.Name, 1-stat.Mean(idle[:c.Servers], nil))
		idle = idle[c.Servers:]
	}
	for i, c := range rule.Classes {
		degree := len(c.Servers) + c.Random + c.Ring + c.Line
		for _, draws := range c.PerCluster {
			degree += draws
		}
		places += float64(degree) * b.Classes[i].Mean
		if named {
			addJobs(c.Name, b.Classes[i])
		}
	}
	add(result.Key{Metric: result.Queue, Group: result.All}, places/float64(sys.Servers()))
	if skipped {
		p.tell(result.LeftOut.Warning("the classes' own log_empty is left out: so many classes would take too long"))
	}
	if named && sys.Measure.Positions {
		return p.addPositions(ctx, fair, rule, b.Idle, add)
	}
	return nil
}

// addPositions adds each server's idle chance, and the figures of each window of a line or a ring.
func (p *prediction) addPositions(ctx context.Context, fair exact.Pool, rule policy.Pool, idle []float64, add func(result.Key, float64)) error {
	for server, chance := range idle {
		add(result.Key{Metric: result.Idle, Group: result.All, Position: server + 1}, chance)
	}
	for class, c := range rule.Classes {
		if c.Ring+c.Line == 0 {
			continue
		}
		windows, err := fair.Positions(ctx, class)
		if errors.Is(err, exact.ErrTooLarge) {
			p.tell(result.LeftOut.Warning("the figures of %s by position are left out: %v", c.Name, err))
		} else if err != nil {
			return err
		}
		for first, jobs := range windows {
			add(result.Key{Metric: result.ResponseAt, Group: c.Name, Position: first + 1}, jobs.Response)
			add(result.Key{Metric: result.ServiceRateAt, Group: c.Name, Position: first + 1}, jobs.ServiceRate)
		}
	}
	return nil
}
