// Package storm adds to a simulation what theory knows of its retry storms.
package storm

import (
	"context"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// Warn gives a system's result the warning of its metastable range. Where theory has
// no range, the simulator's general warning stays.
func Warn(ctx context.Context, sys sim.System, res *result.Result) {
	if sys.Client == nil {
		return
	}
	storms, err := validate.Metastable(ctx, sys)
	if err == nil {
		res.Warnings = fault.ReplaceStormGuess(res.Warnings, storms.Warning())
	}
}
