package validate

import (
	"errors"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/model"
)

// What each theory supports. It refuses any other feature by name. Where it covers
// some features only apart, the solver itself says so.
var (
	// A picker's abilities change nothing if it does what it describes, which the simulation tests.
	// Nor do keys and weights, but under the policies that go by them, which are features of their own.
	// Nor does a question for more figures, of which each theory gives those that it knows.
	described = model.Features{model.Claimed, model.Listener, model.WorkReader, model.JobReader, model.HasKeys, model.Weights, model.Measures}
	// Routing that ignores classes sees only the mixture of their sizes.
	mixed = model.Features{model.Classes, model.ClassSizes}
	// These never look at a size, so with one exponential size the lengths are those of FIFO.
	blind = model.Features{model.ByPriority, model.Preempting, model.LeastDone, model.Newest}

	limitSupports = slices.Concat(model.Basics, described, mixed, model.Features{
		model.Sharing, model.GeneralSizes, model.Draws, model.Offers, model.Pieces, model.Slots, model.Throughput, model.Spill,
	})
	// A policy that offers its own model answers for how it routes.
	modelerSupports = model.Features{model.OwnPicker, model.RoundRobin, model.JSQ, model.JIQ, model.LeastWork, model.PeakEWMA, model.RRK, model.Hedge}

	exactSupports = slices.Concat(described, mixed, model.Features{
		model.Clusters, model.Buffer, model.Batch, model.Sharing, model.GeneralSizes, model.Draws, model.Offers, model.JSQ, model.JIQ, model.Pieces,
		model.WeightedDraws, model.Slots, model.Throughput, model.RoundRobin,
	})
	scheduledSupports = slices.Concat(described, mixed, blind, model.Features{
		model.Clusters, model.Sharing, model.Smallest, model.LeastLeft, model.GeneralSizes, model.Draws, model.WeightedDraws,
	})
	// Within the limit of its slots, a server neither shares them nor fills its buffer.
	centralSupports = slices.Concat(described, model.Features{model.Central, model.Line, model.Clusters, model.Slots, model.Buffer, model.Sharing, model.Classes})
	// With no retries, a backoff and a budget do nothing.
	patienceSupports = model.Features{model.Clients, model.Timeouts, model.Cancelling, model.Backoff, model.Budget}

	retrySupports = slices.Concat(described, model.Features{
		model.Clusters, model.Buffer, model.Gaps, model.Draws, model.WeightedDraws, model.Offers, model.Slots, model.Classes,
		model.Clients, model.Timeouts, model.Retrying, model.Backoff,
	})

	poolSupports   = slices.Concat(described, model.Features{model.Clusters, model.GeneralSizes, model.Pool})
	copiesSupports = slices.Concat(described, model.Features{model.Clusters, model.RRK, model.Pieces, model.Refresh, model.Dispatchers, model.Classes})
)

// uncovered is why one theory does not apply.
type uncovered string

func (u uncovered) Error() string { return string(u) }

// covers returns an uncovered error unless a theory supports all of a system's features.
func covers(theory string, features model.Features, supported ...model.Features) error {
	if rest := features.Beyond(supported...); rest != nil {
		return unsupported{theory, rest}
	}
	return nil
}

// unsupported is an uncovered error that knows the features at fault.
type unsupported struct {
	theory   string
	features model.Features
}

func (u unsupported) Error() string { return u.theory + " does not cover " + anyOf(u.features) }

func (u unsupported) Unwrap() error { return uncovered(u.Error()) }

func anyOf(features model.Features) string {
	text := strings.Join(features, " or ")
	if features.Has(model.Refresh, model.Dispatchers) {
		text += " (the mathematics assumes no view)"
	}
	return text
}

// whyNoTheory puts the theories' refusals into words. What stops them all is said once, and alone.
func whyNoTheory(refusals []error) string {
	var common model.Features
	var each []string
	for i, err := range refusals {
		var own unsupported
		errors.As(err, &own) // any other refusal has no features
		if i == 0 {
			common = slices.Clone(own.features)
		}
		common = slices.DeleteFunc(common, func(f model.Feature) bool { return !own.features.Has(f) })
		each = append(each, err.Error())
	}
	if len(refusals) > 1 && len(common) > 0 {
		return "none covers " + anyOf(common)
	}
	return strings.Join(each, "; ")
}
