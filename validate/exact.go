package validate

import (
	"context"
	"errors"
	"math"

	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// sayInfinite is for a farm in which jobs pile up behind sizes of infinite variance.
func (p *prediction) sayInfinite() {
	n := result.Infinite.Note("the sizes have an infinite variance, so the mean queue, response and wait are infinite")
	for _, metric := range []result.Metric{result.Queue, result.Response, result.Wait} {
		n.Figures = append(n.Figures, result.Key{Metric: metric, Group: result.All})
	}
	p.tell(n)
}

func (p *prediction) addExact(ctx context.Context) error {
	if p.features.Has(model.LeastWork) {
		return p.addOneLine(ctx)
	}
	sys := p.sys
	if err := coversLengths("an exact answer", p.features, exactSupports); err != nil {
		return err
	}
	s, _ := sys.Sampling()
	idleFirst := p.features.Has(model.JIQ)
	farm := exact.Farm{
		Clusters: exactClusters(sys), Rate: sys.Arrivals.Rate, Batch: sys.Arrivals.Batch, Size: sys.Sizes(), Shared: sys.Discipline == sim.PS,
		Routing: exact.Routing{
			Draws: s.Draws, Pieces: s.Pieces, Distinct: s.Distinct, Weighted: s.Weighted, ClusterDraws: s.ClusterDraws, Costs: s.Costs, All: s.All, IdleFirst: idleFirst,
		},
	}
	if s.InTurn {
		farm.Routing = exact.Routing{InTurn: true, Weighted: s.Weighted}
	}
	steady, err := farm.Solve(ctx)
	if errors.Is(err, exact.ErrNotCovered) || errors.Is(err, exact.ErrTooLarge) {
		return uncovered(err.Error())
	} else if err != nil {
		return err
	}
	if !p.ownModel {
		p.gapped, p.far = false, ""
	}
	p.addGroup(steady.Group, result.All, traits.Buffered(sys.Clusters), steady.BusyOnly)
	for i := 0; len(sys.Clusters) > 1 && i < len(sys.Clusters); i++ {
		p.addGroup(steady.Clusters[i], sys.Clusters[i].Name, sys.Clusters[i].Buffer > 0, steady.BusyOnly)
	}
	if math.IsInf(steady.Queue, 1) {
		p.sayInfinite()
	}
	return nil
}

func (p *prediction) addGroup(g exact.Group, name string, buffered, busyOnly bool) {
	add := func(metric result.Metric, level int, value float64) {
		if !math.IsNaN(value) && !math.IsInf(value, 0) {
			p.add(result.Key{Metric: metric, Group: name, Level: level}, result.Exact, value, exactly(value))
		}
	}
	add(result.Queue, 0, g.Queue)
	add(result.Utilization, 0, g.Utilization)
	if name != result.All {
		add(result.Share, 0, g.Share)
	}
	add(result.Response, 0, g.Response)
	if buffered {
		add(result.Full, 0, g.Full)
		add(result.Loss, 0, g.Loss)
	}
	for n, tail := range g.Tails {
		add(result.Tail, n+1, tail)
	}
	if !busyOnly {
		add(result.Tail, 0, 0)
	}
	if !p.features.Has(model.Schedulers...) {
		add(result.Wait, 0, g.Wait)
		p.addLaws(name, result.Exact, laws{g.Quantile, g.Survival, g.WaitSurvival}, exactly)
	}
}
