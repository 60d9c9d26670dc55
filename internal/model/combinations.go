package model

import (
	"strings"

	"github.com/lbsim/lbsim/internal/fault"
)

// What goes with the policies that do not pick one server. Those that do go with everything, but for the clashes below.
var (
	traffic        = Features{Clusters, GeneralSizes, Gaps, Profile, Replay, Period, Backlog, Claimed}
	goesWithPools  = Features{Pool}
	goesWithPieces = Features{
		Pieces, Draws, RRK, OwnPicker, Hedge, Listener, JobReader, HasKeys, Buffer, Sharing, Slots, Throughput, Weights, Refresh, Dispatchers,
	}
)

// clashes are the pairs of features that have no meaning together. The complaint is about the second.
var clashes = []struct {
	one    Feature
	others Features
	why    string
}{
	{Pool, Features{Sharing}, "ps has no meaning for a pool, whose servers work on their oldest job"},
	{Pool, Features{Batch}, "a batch goes whole to one server, so it has no meaning for a pool"},
	{Pool, Features{Refresh, Dispatchers}, "has no meaning for a pool, which never looks at the queues"},
	{Pieces, Features{Batch}, "a batch goes whole to one server, so it needs a policy that picks one"},
	{Pieces, Features{WorkReader, Line}, "a picker that splits jobs can neither read work nor hold jobs in a line"},
	{WorkReader, Features{Refresh, Dispatchers}, "has no meaning for a policy that reads the work left: a view holds only lengths"},
	{WorkReader, Features{Throughput}, "does not go with a policy that reads the work left, since a job's start would depend on later arrivals"},
	{Line, Features{Refresh, Dispatchers}, "has no meaning for a balancer with one line, which counts its own outstanding jobs"},
}

func (m *Model) checkCombinations() error {
	has := m.Features
	for _, clash := range clashes {
		for _, other := range clash.others {
			if has.Has(clash.one) && has.Has(other) {
				return fault.At(keyOf(other), "%s", clash.why)
			}
		}
	}
	if rest := has.Beyond(traffic, goesWithPools); has.Has(Pool) && rest != nil {
		return fault.At(keyOf(rest[0]), "has no meaning for a pool")
	}
	if rest := has.Beyond(traffic, goesWithPieces); has.Has(Pieces) && rest != nil {
		return fault.At(keyOf(rest[0]), "needs a policy that picks one server, and this one sends jobs in pieces")
	}
	if has.Has(Hash) && !has.Has(HasKeys) {
		return fault.At("policy", "hash needs keys: give arrivals.keys, such as {count: 1000, zipf: 0.9}, or a trace's key")
	}
	return nil
}

// keyOf returns the key of a scenario that gives a feature, which is the first word of its name.
func keyOf(feature Feature) string {
	key, _, _ := strings.Cut(feature, " ")
	switch {
	case key == "picker":
		return "policy"
	case strings.HasPrefix(key, "view."):
		return "view"
	}
	return key
}

// Unused returns a warning for each setting that changes nothing under this policy.
func (m *Model) Unused() (warnings []string) {
	if m.IgnoresView() {
		warnings = append(warnings, "the lengths in the view change nothing here: this policy never looks at them")
	}
	if m.Features.Has(Weights) && m.BuiltIn && !m.Sampling.Weighted && !m.Sampling.PerWeight {
		warnings = append(warnings, "the servers' weights change nothing here: only a policy with weighted: true goes by them")
	}
	if m.Features.Has(HasKeys) && !m.readsJobs {
		warnings = append(warnings, "the jobs' keys change nothing here: only the policy hash goes by them")
	}
	return warnings
}
