package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/system"
)

// What goes with the policies that do not pick one server. Those that do go with everything, but for the clashes below.
var (
	traffic        = Features{Clusters, GeneralSizes, Gaps, Profile, Replay, Outside, Period, Backlog, Claimed, Bursty, ClassSizes, Measures}
	goesWithPools  = Features{Pool, Overhead}
	goesWithPieces = Features{
		Pieces, Classes, Draws, RRK, OwnPicker, Hedge, Listener, JobReader, HasKeys, Buffer, Sharing, Slots, Throughput, Weights, Refresh, Dispatchers, Closed, Waiting, Calling, Called, Marked,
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
	{Pool, Features{Classes}, "a pool has its classes in its policy"},
	{Calling, Features{Waiting}, "does not go with calls: give the rest as a step, such as {wait: 0.1}"},
	{LeastDone, Features{Aged}, "does not go with las, which would have to know the ages"},
	{Slots, Features{LeastDone}, "las is for servers with one slot"},
	{Throughput, Schedulers, "does not go with a throughput, which is for fifo and ps"},
	{Pieces, Features{Batch}, "a batch goes whole to one server, so it needs a policy that picks one"},
	{Pieces, Features{WorkReader, Line}, "a picker that splits jobs can neither read work nor hold jobs in a line"},
	{Delay, Features{Spill}, "does not go with a delay, since the balancer would not know at once what fits: use client.retries"},
	{Line, Features{Spill}, "has no meaning for a balancer with one line, which sends jobs one by one as places come free"},
	{WorkReader, Features{Refresh, Dispatchers}, "has no meaning for a policy that reads the work left: a view holds only lengths"},
	{WorkReader, Features{Throughput}, "does not go with a policy that reads the work left, since a job's start would depend on later arrivals"},
	{Line, Features{Refresh}, "has no meaning for a balancer with a line, which counts its own outstanding jobs"},
}

func (m *Model) checkCombinations() error {
	if err := m.checkRelaxation(); err != nil {
		return err
	}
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
	if rest := has.Beyond(traffic, goesWithPieces, Schedulers); has.Has(Pieces) && rest != nil {
		return fault.At(keyOf(rest[0]), "needs a policy that picks one server, and this one sends jobs in pieces")
	}
	if rest := has.Beyond(scaled); m.Steady() && rest != nil {
		return fault.At(keyOf(rest[0]), "needs transient: no warm-up is known to cover it")
	}
	if has.Has(Caching) && !has.Has(HasKeys) {
		return fault.At("cache", "needs keys: give arrivals.keys, such as {count: 1000, zipf: 0.9}, or a trace's key")
	}
	if has.Has(Shedding) && has.Has(Sharing, LeastDone) && !m.Holds {
		return fault.At("max_wait", "has no meaning under %s, where every job starts at once: give the servers a buffer", m.Discipline)
	}
	for i := 0; m.Pool != nil && i < len(m.Pool.Classes); i++ {
		if m.Pool.Classes[i].Priority != nil {
			return fault.At(fmt.Sprintf("classes.%d.priority", i), "has no meaning for a pool, whose servers work on their oldest job")
		}
	}
	if !m.Steady() && m.overheadShare() >= critical { // in the steady state it is an overload like any other
		return fault.At("policy.overhead", "%s", m.endlessOverhead())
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
func (m *Model) Unused() (notices result.Notices) {
	for _, text := range m.unused() {
		notices = append(notices, result.Unused.Warning("%s", text))
	}
	return notices
}

func (m *Model) unused() (warnings []string) {
	if m.IgnoresView() {
		warnings = append(warnings, "the lengths in the view change nothing here: this policy never looks at them")
	}
	if m.Features.Has(Weights) && m.BuiltIn && !m.Sampling.Weighted && !m.Sampling.PerWeight {
		warnings = append(warnings, "the servers' weights change nothing here: only a policy with weighted: true goes by them")
	}
	if warning := m.unusedLength(); warning != "" {
		warnings = append(warnings, warning)
	}
	if m.Arrivals.Spill && m.BufferedClusters == 0 && !m.GoesDown() {
		warnings = append(warnings, "arrivals.spill changes nothing here: no server has a buffer or goes down, so every job fits")
	} else if m.Arrivals.Spill && m.BuiltIn && m.Features.Has(Hash) && m.Description.Balance == 0 {
		warnings = append(warnings, "arrivals.spill changes nothing here: hash with no balance sends a key to the same server again")
	}
	if m.Health != nil && !m.GoesDown() {
		warnings = append(warnings, "health changes nothing here: no incident takes a server down, and one that is only slow passes its checks")
	}
	if m.Features.Has(Backoff, Budget) && !m.Features.Has(Retrying) {
		warnings = append(warnings, "the client's backoff and budget change nothing here: it makes no retries")
	}
	if m.NonBlocking && m.Calls == nil {
		warnings = append(warnings, "blocking changes nothing here: there are no calls")
	}
	if m.Eject != nil && m.Eject.Most*float64(m.Servers)*(1+1e-12) < 1 {
		warnings = append(warnings, fmt.Sprintf("eject changes nothing here: one server is more than the share most (%v) of these %d", m.Eject.Most, m.Servers))
	}
	if m.Pool != nil && m.Pool.Overhead > 0 && m.Pool.Interruptions == 0 {
		warnings = append(warnings, "the overhead changes nothing here: there are no interruptions")
	}
	if m.Measure.Positions && m.Pool == nil {
		warnings = append(warnings, "measure.positions changes nothing here: only a pool has figures by position")
	}
	byPriority := m.Features.Has(ByPriority, Preempting)
	if byPriority && (m.Classes == nil || slices.Min(m.Priorities) == slices.Max(m.Priorities)) {
		warnings = append(warnings, fmt.Sprintf("the discipline %s changes nothing here: it needs classes of different priorities", m.Discipline))
	}
	if !byPriority && m.Order == nil && !m.readsJobs && slices.ContainsFunc(m.Classes, func(c policy.Class) bool { return c.Priority != nil }) {
		warnings = append(warnings, "the classes' priorities change nothing here: only the disciplines priority and preemptive go by them")
	}
	waitsAtServers := slices.ContainsFunc(m.Clusters, func(c policy.Cluster) bool { return m.Description.Limit > c.Slots })
	if m.Features.Has(Central) && !waitsAtServers && m.Features.Has(Schedulers...) && m.Discipline != system.Priority {
		warnings = append(warnings, "the discipline has nothing to do at the servers: jobs wait in the balancer's line, where they displace nothing "+
			"and only priorities order them; raise policy.limit above the slots")
	}
	if m.Features.Has(HasKeys) && !m.Features.Has(Caching, Calling, Called) && !m.readsJobs && m.Order == nil {
		warnings = append(warnings, "the jobs' keys change nothing here: only the policy hash and a cache go by them")
	}
	return warnings
}
