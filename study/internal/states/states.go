// Package states adds to a simulation what only theory knows: that the farm has other
// states than the one that its runs stayed in. Such runs look as sure as any others.
package states

import (
	"context"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// mostCheckedLevels keeps the search for equilibria quick beside the simulation.
const mostCheckedLevels = 100

// Run is sim.Run, with what theory knows of retry storms and of several equilibria.
func Run(ctx context.Context, sys sim.System, opts sim.Options) (*result.Result, error) {
	res, err := sim.Run(ctx, sys, opts)
	if err != nil || sys.Transient != nil {
		return res, err
	}
	if sys.Client != nil {
		tellOfStorms(ctx, sys, res)
	}
	if len(sys.Clusters) > 1 {
		tellOfEquilibria(ctx, sys, res)
	}
	return res, ctx.Err()
}

// tellOfStorms puts the metastable range, where theory has one, in the place of the simulator's guess.
func tellOfStorms(ctx context.Context, sys sim.System, res *result.Result) {
	storms, err := validate.Metastable(ctx, sys)
	if err != nil {
		return
	}
	res.SetNotices(res.Notices.Without(result.MayBeMetastable))
	if warning := storms.Warning(); warning != "" {
		res.Tell(result.Metastable.Warning("%s", warning))
	}
}

// tellOfEquilibria takes the intervals from a run whose limit has several equilibria, since
// it has not seen them all. A limit that cannot be had, or not quickly, changes nothing.
func tellOfEquilibria(ctx context.Context, sys sim.System, res *result.Result) {
	deepest := 0
	for _, row := range res.Rows {
		deepest = max(deepest, row.Level)
	}
	farm, err := validate.FluidFarm(sys)
	if err != nil || farm.Routing.ClusterDraws == nil || deepest*len(farm.Clusters) > mostCheckedLevels {
		return
	}
	farm.LimitOnly = true
	steady, err := farm.Steady(ctx)
	if err != nil || steady.Equilibria <= 1 {
		return
	}
	res.Tell(steady.Notices...)
	for i := range res.Rows {
		res.Rows[i].Low, res.Rows[i].High = result.Optional{}, result.Optional{}
	}
	effort := &res.Effort[0]
	effort.Unsettled, effort.LossBound = true, result.Optional{}
	if effort.Stopped == result.StopPrecision {
		effort.Stopped = result.StopUnsettled
	}
}
