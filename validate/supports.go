package validate

import (
	"slices"

	"github.com/lbsim/lbsim/internal/model"
)

// What each theory supports. It refuses any other feature by name. Where it covers
// some features only apart, the solver itself says so.
var (
	// A picker's abilities change nothing if it does what it describes, which the simulation tests.
	described = model.Features{model.Claimed, model.Listener, model.WorkReader, model.JobReader}

	limitSupports = slices.Concat(model.Basics, described, model.Features{model.Sharing, model.GeneralSizes, model.Draws, model.Offers, model.Pieces})
	// A policy that offers its own model answers for how it routes.
	modelerSupports = model.Features{model.OwnPicker, model.RoundRobin, model.JSQ, model.JIQ, model.LeastWork, model.PeakEWMA, model.RRK, model.Hedge}

	exactSupports = slices.Concat(described, model.Features{
		model.Clusters, model.Buffer, model.Batch, model.Sharing, model.GeneralSizes, model.Draws, model.Offers, model.JSQ, model.JIQ, model.Pieces,
	})

	poolSupports   = slices.Concat(described, model.Features{model.Clusters, model.GeneralSizes, model.Pool})
	copiesSupports = slices.Concat(described, model.Features{model.Clusters, model.RRK, model.Pieces, model.Refresh, model.Dispatchers})
)

// uncovered is why one theory does not apply.
type uncovered string

func (u uncovered) Error() string { return string(u) }

// covers returns an uncovered error unless a theory supports all of a system's features.
func covers(theory string, features model.Features, supported ...model.Features) error {
	if rest := features.Beyond(supported...); rest != nil {
		return uncovered(theory + " needs " + rest.Without())
	}
	return nil
}
