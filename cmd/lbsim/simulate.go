package main

import (
	"context"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// mostCheckedLevels keeps the search for equilibria quick beside the simulation.
const mostCheckedLevels = 100

// simulate is sim.Run, with the one warning that only theory can give: runs that all
// stay near one of several equilibria look as sure as any others.
func simulate(ctx context.Context, sys sim.System, opts sim.Options) (*result.Result, error) {
	res, err := sim.Run(ctx, sys, opts)
	if err != nil || sys.Transient != nil || len(sys.Clusters) == 1 {
		return res, err
	}
	deepest := 0
	for _, row := range res.Rows {
		deepest = max(deepest, row.Level)
	}
	farm, noLimit := validate.FluidFarm(sys)
	if farm.LimitOnly = true; noLimit == nil && farm.Routing.ClusterDraws != nil && deepest*len(farm.Clusters) <= mostCheckedLevels {
		if steady, unsolved := farm.Steady(ctx); unsolved == nil && steady.Equilibria > 1 {
			res.Warnings = append(res.Warnings, steady.Warnings...)
		}
	}
	return res, ctx.Err()
}
