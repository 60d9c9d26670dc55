package validate

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// This file estimates the error of each approximate row by itself. An allowance is one
// absolute bound for all the figures of a group, and so says nothing of a small one.

// farShare is the share of a figure from which its error makes it none of this farm's.
const farShare = 0.2

// accuracy is what the theories know of their own errors.
type accuracy struct {
	errors     map[figure]float64 // of the rows that have terms in 1/N, or a bound of their own
	numerical  float64            // the solver's, as a share of any figure above 1
	exactLimit bool               // the servers are independent, so a farm of any size is the limit
	unknown    bool               // no estimate holds
}

// weighTerms estimates the errors of a figure's rows from the sizes of its terms in 1/N.
func (l *limitRows) weighTerms(key result.Key, f fluid.Figure, allowance float64) {
	first, second := math.Abs(f.Shift)/l.servers, math.Abs(f.Shift2)/(l.servers*l.servers)
	afterFirst, afterSecond := allowance, allowance+second
	if l.bySecond {
		afterFirst, afterSecond = afterSecond, afterFirst
	}
	// A smaller figure's terms may be lost in rounding, and those of many draws are no guide.
	if f.Limit > l.solverError && l.far == "" {
		// Each term is to the last as the first is to the limit, in this figure or in all the tails.
		// The part in the square of those is for a term that vanishes by accident.
		ratio := first/max(f.Limit+min(0, f.Shift/l.servers), rarest)/2 + 2*l.shifts + l.distinctPairs()/l.servers
		next := first*ratio + l.shifts*l.shifts*min(f.Limit, 1)
		afterFirst = min(afterFirst, next+second)
		afterSecond = min(afterSecond, second+next*min(1, ratio/2))
	}
	l.errors[figure{key, result.Fluid}] = first + afterFirst
	l.errors[figure{key, result.Refined}] = afterFirst
	l.errors[figure{key, result.Refined2}] = afterSecond
}

// weighApproximations gives each approximate row its error. Of those that may be far
// off, it marks the limit's, and leaves out the others.
func (p *prediction) weighApproximations() {
	exact, roughness := map[result.Key]float64{}, p.roughness()
	for _, row := range p.rows {
		if row.Method == result.Exact && !p.ownModel {
			exact[row.Key] = row.Value
		}
	}
	heavy := p.waitsForGiants()
	var kept result.Rows
	dropped := false
	for _, row := range p.rows {
		if row.Method == result.Exact || row.Method == result.Ideal {
			kept = append(kept, row)
			continue
		}
		off := p.errorOf(row, roughness)
		if truth, solved := exact[row.Key]; solved {
			off = math.Abs(row.Value - truth)
		} else if heavy && slices.Contains([]result.Metric{result.Queue, result.Response, result.Wait}, row.Metric) {
			off = math.Inf(1)
		}
		row.Far = off > farShare*row.Value
		if !math.IsInf(off, 1) && row.Method != result.CLT {
			row.Error = result.Some(off)
		}
		if row.Far && (row.Method == result.Refined || row.Method == result.Refined2) {
			dropped = true
			continue
		}
		kept = append(kept, row)
	}
	p.rows = kept
	if dropped {
		p.tell(result.LeftOut.Note("a refined figure is left out where its error may be a fifth of it, as in a small farm or for a rare event"))
	}
}

// waitsForGiants reports whether sizes of infinite variance can make this farm's mean wait infinite, whatever the limit's is.
func (p *prediction) waitsForGiants() bool {
	sys := p.sys
	if sys.Transient != nil || sys.Discipline != sim.FIFO || traits.Buffered(sys.Clusters) || !math.IsInf(sys.Sizes().Moment(2), 1) {
		return false
	}
	if s, _ := sys.Sampling(); s.Draws > 0 && !s.Distinct && !p.features.Has(model.Slots) { // all draws may fall on one server
		p.sayInfinite()
	}
	return true
}

// errorOf estimates how far this farm's figure is from an approximate row.
func (p *prediction) errorOf(row result.Row, roughness float64) float64 {
	numerical := p.numerical * max(1, row.Value)
	if row.Method == result.CLT { // its centre is the limit
		row.Method = result.Fluid
	}
	own, estimated := p.errors[figure{row.Key, row.Method}]
	switch {
	case p.unknown:
		return math.Inf(1)
	case p.exactLimit || row.Time == result.Some(0) || p.conserved(row.Key):
		return numerical
	case estimated:
		return numerical + own
	}
	servers, size := serversIn(p.sys, row.Group), row.Value
	switch {
	case isShare(row.Metric) && row.Value < 1/servers:
		return 1 / servers
	case isShare(row.Metric): // a rarer one is further off
		size *= 1 + 2*math.Log(1/row.Value)
	case row.Metric.Base() == result.Wait || row.Metric == result.VirtualWait: // it has all of the response's error
		size += p.sys.Sizes().Moment(1) * float64(p.sys.Servers()) / traits.Capacity(p.sys.Clusters)
	}
	return numerical + roughness*size
}

// conserved reports whether a figure follows from the load alone.
func (p *prediction) conserved(key result.Key) bool {
	busy := key.Metric == result.Utilization || key.Metric == result.Tail && key.Level == 1 && !p.features.Has(model.Slots)
	return busy && !p.features.Has(model.Period, model.Clusters, model.Buffer, model.Throughput, model.Retrying)
}

// roughness estimates by what share the farm's times differ from the limit's.
func (p *prediction) roughness() float64 {
	const margin = 2
	if queue, found := p.rows.Find(result.Fluid, result.Key{Metric: result.Queue}); found && queue.Value > 0 {
		if off, estimated := p.errors[figure{queue.Key, result.Fluid}]; estimated {
			s, _ := p.sys.Sampling() // the pieces of a job meet alike queues, which matters to the job and not to them
			return margin*off/queue.Value + float64(max(0, s.Pieces-1))/float64(4*p.sys.Servers())
		}
	}
	// On exact chains with exponential sizes, the mean queue was at most 0.3/(N(1 − load)) off.
	sys := p.sys
	spare := math.Abs(1 - sys.Arrivals.Rate*traits.MeanBatch(sys.Arrivals)*sys.Sizes().Moment(1)/traits.Capacity(sys.Clusters))
	if sys.Transient != nil || traits.Buffered(sys.Clusters) { // these keep the queues short at any load
		spare = max(spare, 0.1)
	}
	variability := max(1, (squaredVariation(sys.Sizes())+squaredVariation(sys.Arrivals.Gaps))/2) * largestBatch(sys)
	if p.storms != nil { // retries act as more load, the more so as the calm state is about to vanish
		spare = min(spare, math.Abs(1-p.storms.Load/p.storms.Tips))
	}
	return margin * 0.3 * variability / (float64(sys.Servers()) * max(spare, rarest))
}

// squaredVariation returns a law's variance over its squared mean. Nil is the exponential law.
// An infinite one counts as large: it is the means that it spoils, and those are seen to apart.
func squaredVariation(law dist.Distribution) float64 {
	if law == nil {
		return 1
	}
	if variation := law.Moment(2)/(law.Moment(1)*law.Moment(1)) - 1; !math.IsInf(variation, 1) {
		return variation
	}
	return 20
}
