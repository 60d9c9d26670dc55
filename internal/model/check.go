package model

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/system"
)

// resolveClusters checks the clusters and fills in their defaults, on a copy.
func (m *Model) resolveClusters() error {
	if n := len(m.Clusters); n == 0 || n > limit.Clusters {
		return fault.At("servers", "needs from 1 to %d clusters, not %d", limit.Clusters, n)
	}
	m.Clusters = slices.Clone(m.Clusters)
	names, total := map[string]bool{result.All: true}, 0
	for i := range m.Clusters {
		c, key := &m.Clusters[i], fmt.Sprintf("servers.%d", i)
		c.Name, c.Speed, c.Slots = cmp.Or(c.Name, fmt.Sprintf("cluster%d", i+1)), cmp.Or(c.Speed, 1), cmp.Or(c.Slots, 1)
		if names[c.Name] {
			return fault.At(key+".name", "%q is taken: names must differ, and none may be %q", c.Name, result.All)
		}
		names[c.Name] = true
		if c.Weight == policy.NoWeight {
			m.Shut = lists.Extend(m.Shut, len(m.Clusters))
			m.Shut[i], c.Weight = true, 0
		}
		if c.Servers > limit.Servers-total {
			return fault.At("servers", "the limit is %.0e servers in all", float64(limit.Servers))
		}
		total += c.Servers
		if err := cmp.Or(
			fault.Between(key+".count", c.Servers, 1, limit.Servers),
			inScale(key+".speed", c.Speed),
			fault.Between(key+".buffer", c.Buffer, 0, math.MaxInt32),
			fault.Between(key+".slots", c.Slots, 1, limit.Slots),
			inScale(key+".weight", cmp.Or(c.Weight, 1)),
		); err != nil {
			return err
		}
		if c.Buffer > 0 && c.Buffer < c.Slots {
			return fault.At(m.clusterKey(i, "buffer"), "%d is less than the %d slots: a buffer counts the jobs in service too", c.Buffer, c.Slots)
		}
	}
	if m.Shut != nil && !slices.Contains(m.Shut, false) {
		return fault.At("servers", "every weight is 0, so no server takes jobs")
	}
	return nil
}

// clusterKey names a setting that a scenario of one cluster has at its top level.
func (m *Model) clusterKey(cluster int, key string) string {
	if len(m.Clusters) == 1 {
		return key
	}
	return fmt.Sprintf("servers.%d.%s", cluster, key)
}

// inScale keeps a positive quantity where sums of its squares neither overflow nor vanish.
func inScale(key string, x float64) error {
	if !(x >= 1/limit.Scale && x <= limit.Scale) {
		return fault.At(key, "must be a positive number from %g to %g, not %v", 1/limit.Scale, limit.Scale, x)
	}
	return nil
}

// zeroOrInScale is inScale for a time that may be 0.
func zeroOrInScale(key string, x float64) error {
	if x != 0 && inScale(key, x) != nil {
		return fault.At(key, "must be 0, or from %g to %g, not %v", 1/limit.Scale, limit.Scale, x)
	}
	return nil
}

func checkLaw(key string, law dist.Distribution) error {
	defer fault.Blame(key, law)
	if err := dist.Check(law); err != nil {
		return fault.Under(key, err)
	}
	return inScale(key+".mean", law.Moment(1))
}

// leastBusy keeps the time in a slot from being lost in the rounding of the clock.
const leastBusy = 1e-6

// resolveService checks the sizes, the delay and the discipline.
func (m *Model) resolveService() error {
	if m.Size == nil {
		m.Size = dist.Exponential{Mean: 1}
	}
	if err := checkLaw("size", m.Size); err != nil {
		return err
	}
	if m.Delay != nil {
		if err := checkLaw("delay", m.Delay); err != nil {
			return err
		}
	}
	m.Busy = cmp.Or(m.Busy, 1)
	if !(m.Busy >= leastBusy && m.Busy <= 1) {
		return fault.At("busy", "must be a share from %g to 1, not %v", leastBusy, m.Busy)
	}
	m.Discipline = cmp.Or(m.Discipline, system.FIFO)
	switch {
	case !slices.Contains([]system.Discipline{system.FIFO, system.PS, system.Priority, system.Preemptive, system.LIFO, system.SJF, system.SRPT, system.LAS}, m.Discipline):
		return fault.At("discipline", "must be fifo, ps, priority, preemptive, lifo, sjf, srpt or las, not %q", m.Discipline)
	case m.Order != nil && (m.Order.Rank == nil || m.Discipline != system.FIFO):
		return fault.At("discipline", "an Order needs a Rank, and goes with no other discipline")
	case m.Order != nil && (m.Order.Dynamic && !m.Order.Preemptive || m.Order.Quantum != 0 && !m.Order.Dynamic):
		return fault.At("discipline", "an Order's Quantum needs Dynamic, and that needs Preemptive")
	case m.Order != nil && m.Order.Quantum != 0 && !(m.Order.Quantum >= leastBusy*m.Size.Moment(1)):
		return fault.At("discipline", "an Order's Quantum must be at least %g of the mean size, not %v", leastBusy, m.Order.Quantum)
	}
	err := fault.Between("marks", len(m.Marks), 0, policy.MostMarks)
	for i, mark := range m.Marks {
		err = cmp.Or(err, checkLaw(fmt.Sprintf("marks.%d.law", i), mark.Law))
	}
	return err
}

// checkTimes keeps in scale the times that the parts of a system only check for their sign.
// Beyond it, a clock that is divided by one overflows.
func (m *Model) checkTimes() error {
	err := zeroOrInScale("policy.hedge", m.Description.Hedge)
	if m.Pool != nil {
		err = cmp.Or(err, zeroOrInScale("policy.overhead", m.Pool.Overhead))
	}
	if m.Health != nil {
		err = cmp.Or(err, zeroOrInScale("health", *m.Health))
	}
	for i, incident := range m.Incidents {
		key := fmt.Sprintf("incidents.%d", i)
		err = cmp.Or(err, zeroOrInScale(key+".from", incident.From), zeroOrInScale(key+".until", incident.Until))
	}
	return cmp.Or(err, zeroOrInScale("measure.window", m.Measure.Window), fault.Under("arrivals.profile", checkProfileTimes(m.Arrivals.Profile)))
}

func checkProfileTimes(profile dist.Profile) error {
	switch p := profile.(type) {
	case dist.Sine:
		return inScale("period", p.Period)
	case dist.Curve:
		return inScale("width", p.Width)
	case dist.Steps:
		for i, step := range p.Steps {
			if err := zeroOrInScale(fmt.Sprintf("steps.%d", i), step.Time); err != nil {
				return err
			}
		}
		return zeroOrInScale("period", p.Period)
	}
	return nil
}

func checkArrivals(a system.Arrivals) error {
	if err := cmp.Or(checkKeys(a), checkBursts(a)); err != nil {
		return err
	}
	if a.Users != nil {
		return checkUsers(a)
	}
	given := 0
	for _, is := range []bool{a.Load != 0, a.Rate != 0, a.Trace != nil} {
		if is {
			given++
		}
	}
	switch {
	case given != 1:
		return fault.At("arrivals", "needs exactly one of a load, a rate, users and a trace")
	case a.Trace != nil && (a.Batch != nil || a.Gaps != nil || a.Profile != nil):
		return fault.At("arrivals.trace", "has its own times, so it goes with no batch, gaps or profile")
	case a.Trace != nil:
		return fault.Under("arrivals.trace", a.Trace.Check())
	}
	if a.Batch != nil {
		if err := checkBatch(a.Batch); err != nil {
			return err
		}
	}
	if a.Gaps != nil {
		if err := checkLaw("arrivals.gaps", a.Gaps); err != nil {
			return err
		}
	}
	if a.Profile != nil {
		defer fault.Blame("arrivals.profile", a.Profile)
		if err := dist.CheckProfile(a.Profile); err != nil {
			return fault.Under("arrivals.profile", err)
		}
	}
	if a.Load != 0 {
		return inScale("arrivals.load", a.Load)
	}
	return inScale("arrivals.rate", a.Rate)
}

func checkKeys(a system.Arrivals) error {
	switch {
	case a.Keys == system.Keys{}:
		return nil
	case a.Trace != nil && a.Trace.Keys != nil:
		return fault.At("arrivals.keys", "has no meaning here, since the trace has keys of its own")
	case !(a.Keys.Zipf >= 0 && a.Keys.Zipf <= 100):
		return fault.At("arrivals.keys.zipf", "must be from 0 to 100, not %v", a.Keys.Zipf)
	}
	return fault.Between("arrivals.keys.count", a.Keys.Count, 1, limit.Keys)
}

func checkBursts(a system.Arrivals) error {
	const key = "arrivals.bursts"
	b := a.Bursts
	switch {
	case b == nil:
		return nil
	case a.Gaps != nil || a.Trace != nil:
		return fault.At(key, "makes Poisson arrivals come and go, so it goes with no gaps and no trace")
	case len(b.Factors) < 2 || len(b.Factors) > limit.BurstStates || len(b.Stays) != len(b.Factors):
		return fault.At(key, "needs from 2 to %d factors and as many stays, not %d and %d", limit.BurstStates, len(b.Factors), len(b.Stays))
	}
	for i, factor := range b.Factors {
		err := cmp.Or(fault.NotNegative(fmt.Sprintf("%s.factors.%d", key, i), factor), inScale(fmt.Sprintf("%s.stays.%d", key, i), b.Stays[i]))
		if err != nil {
			return err
		}
	}
	return inScale(key+".factors", slices.Max(b.Factors))
}

func checkBatch(batch map[int]float64) error {
	total := 0.0
	for _, jobs := range slices.Sorted(maps.Keys(batch)) {
		key := fmt.Sprintf("arrivals.batch.%d", jobs)
		if err := cmp.Or(fault.Between(key, jobs, 1, limit.Batch), fault.NotNegative(key, batch[jobs])); err != nil {
			return err
		}
		total += batch[jobs]
	}
	if !(total > 0) || math.IsInf(total, 0) {
		return fault.At("arrivals.batch", "the weights must have a finite sum above 0")
	}
	return nil
}

// resolveTransient checks the question and fills in its defaults, on a copy.
func (m *Model) resolveTransient() error {
	if m.Transient == nil {
		if m.Arrivals.Profile != nil {
			return fault.At("arrivals.profile", "needs transient: a changing rate has no steady state")
		}
		return nil
	}
	t := *m.Transient
	m.Transient = &t
	if err := inScale("transient.until", t.Until); err != nil {
		return err
	}
	if len(t.At) == 0 {
		t.At = []float64{t.Until}
	}
	if len(t.At) > limit.Snapshots {
		return fault.At("transient.at", "%d snapshots are over the limit of %d", len(t.At), limit.Snapshots)
	}
	for i, at := range t.At {
		if !(at >= 0 && at <= t.Until) {
			return fault.At("transient.at", "%v is not from 0 to until (%v)", at, t.Until)
		}
		if i > 0 && at <= t.At[i-1] {
			return fault.At("transient.at", "times must increase, but %v follows %v", at, t.At[i-1])
		}
	}
	if t.Age != nil {
		if t.Start == 0 && t.Starts == nil || m.Arrivals.Trace != nil && m.Arrivals.Trace.Sizes != nil {
			return fault.At("transient.age", "needs a start, and sizes that are drawn from a law")
		}
		if err := checkLaw("transient.age", t.Age); err != nil {
			return err
		}
	}
	return m.checkStart()
}
