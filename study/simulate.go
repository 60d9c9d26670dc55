package study

import (
	"context"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/storm"
	"github.com/lbsim/lbsim/validate"
)

// mostCheckedLevels keeps the search for equilibria quick beside the simulation.
const mostCheckedLevels = 100

// simulate is sim.Run, with the warnings that only theory can give: runs that all
// stay near one of several equilibria look as sure as any others.
func simulate(ctx context.Context, c *member, opts sim.Options) (*result.Result, error) {
	sys := c.system
	res, err := sim.Run(ctx, sys, opts)
	if err != nil || sys.Transient != nil {
		return res, err
	}
	storm.Warn(ctx, sys, res)
	if len(sys.Clusters) > 1 {
		res.Warnings = append(res.Warnings, equilibriumWarnings(ctx, sys, res.Rows)...)
	}
	return res, ctx.Err()
}

// equilibriumWarnings returns the fluid limit's warnings if it has several equilibria.
// A system whose limit cannot be had, or not quickly, gets none.
func equilibriumWarnings(ctx context.Context, sys sim.System, simulated result.Rows) []string {
	deepest := 0
	for _, row := range simulated {
		deepest = max(deepest, row.Level)
	}
	farm, err := validate.FluidFarm(sys)
	if err != nil || farm.Routing.ClusterDraws == nil || deepest*len(farm.Clusters) > mostCheckedLevels {
		return nil
	}
	farm.LimitOnly = true
	steady, err := farm.Steady(ctx)
	if err != nil || steady.Equilibria <= 1 {
		return nil
	}
	return steady.Warnings
}
