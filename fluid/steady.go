package fluid

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/fluid/internal/erlang"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/root"
	"github.com/lbsim/lbsim/result"
)

// Steady is a farm's steady state.
type Steady struct {
	Snapshot
	// Loss and Response are of jobs. They have a shift, through conservation and
	// Little's law, unless jobs go in pieces; they have no variance.
	Loss, Response Figure
	// Shares has each cluster's share of the jobs, or pieces, that are served, with no variance.
	Shares []Figure
	// Wait is the mean time from arrival to first service.
	Wait float64
	// Survival returns the share of admitted jobs whose response is longer than t,
	// and Quantile the time that the share p take at most. They are nil unless sizes
	// are exponential, the policy is built in, and service is oldest first with no
	// throughput. Use them from one goroutine at a time.
	Survival func(t float64) float64
	Quantile func(p float64) float64
	// WaitSurvival is Survival for the wait.
	WaitSurvival func(t float64) float64
	// Refined says whether the figures have their shifts and variances.
	Refined bool
	// Refined2 says whether they have their 1/N² terms. If [Farm.SecondOrder] asked
	// for those and only the shifts could be given, WhyNotRefined2 has the reason.
	Refined2       bool
	WhyNotRefined2 string
	// Equilibria is the number of stable fixed points found. With several, the
	// figures are of one, and a real farm stays near each for very long. Under random
	// routing it is each server that has two, and the figures are the mean over both.
	Equilibria int
	// Truncated says that the tails fall too slowly to be summed, so that Queue,
	// Response and the waits are only lower bounds.
	Truncated bool
	// Error is as in [Course].
	Error   float64
	Notices result.Notices
}

// Steady returns the farm's stable fixed point.
func (f Farm) Steady(ctx context.Context) (*Steady, error) {
	f, err := f.resolve()
	if err != nil {
		return nil, err
	}
	if f.Profile != nil {
		return nil, fault.At("profile", "a changing rate has no steady state")
	}
	f.Start, f.Starts = 0, nil
	if f.needsPDE() {
		out, err := f.steadyPDE(ctx)
		if err == nil {
			out.Shares = []Figure{{Limit: 1}}
		}
		return out, err
	}
	sys, points, err := f.equilibria(ctx)
	if err != nil {
		return nil, err
	}
	return f.steadyAt(sys, points)
}

// steadyAt returns the figures of the first of the stable fixed points.
func (f Farm) steadyAt(sys *system, points [][]float64) (*Steady, error) {
	out := &Steady{Equilibria: len(points)}
	if len(points) > 1 {
		out.Notices = append(out.Notices, result.Equilibria.Warning("%s", sys.several(points)))
	}
	if trap := f.trap(); trap != "" {
		out.Equilibria, out.Notices = 2, append(out.Notices, result.Equilibria.Warning("%s", trap))
	}
	lean, err := f.system(sys.trimmed(points[0]))
	if err != nil {
		return nil, err
	}
	state, err := lean.model.expand(lean.moved(sys.Layout, points[0]))
	if err != nil {
		return nil, err
	}
	out.Refined = state.Shift != nil
	if !out.Refined && lean.model.Noise != nil {
		out.Notices = append(out.Notices, tooDeep(lean.size()))
	}
	if f.SecondOrder && out.Refined {
		state.shift2, err = lean.model.SecondOrder(state)
		out.Refined2 = err == nil
		if err != nil {
			out.WhyNotRefined2 = err.Error()
		}
	}
	out.Snapshot = lean.snapshot(state)
	lean.jobFigures(state.Limit, out)
	if !out.Refined2 { // a ratio has a part of that order from the shifts alone
		out.Response.Shift2 = 0
		for i := range out.Shares {
			out.Shares[i].Shift2 = 0
		}
	}
	return out, nil
}

// equilibria returns the stable fixed points, in a system deep enough for the first.
func (f Farm) equilibria(ctx context.Context) (*system, [][]float64, error) {
	if err := f.checkLoad(); err != nil {
		return nil, nil, err
	}
	if !f.exponential() {
		return f.phasedEquilibria(ctx)
	}
	tails, err := f.recursion()
	if err != nil {
		return nil, nil, err
	}
	if tails != nil {
		return f.fromTails(tails, 1)
	}
	return f.settled(ctx)
}

// phasedEquilibria is equilibria for sizes that are made of phases.
func (f Farm) phasedEquilibria(ctx context.Context) (*system, [][]float64, error) {
	if err := f.checkPhased(); err != nil {
		return nil, nil, err
	}
	if f.checkGeneral() != nil {
		// Such queues have geometric tails, which need too many levels and settle too slowly.
		if f.Routing.Draws == 1 && slices.ContainsFunc(f.Clusters, func(c Cluster) bool { return c.Buffer == 0 }) {
			return nil, nil, fmt.Errorf("%w: under random routing with clusters or batches, sizes that are not exponential need buffers", ErrNotCovered)
		}
		return f.settled(ctx)
	}
	p, err := newPhased(f, []int{1})
	if err != nil {
		return nil, nil, err
	}
	s, err := p.recursion()
	if err != nil {
		return nil, nil, err
	}
	return f.fromTails([][]float64{s}, len(p.chain))
}

// settled finds the equilibria by following the ODE, with more levels until there are enough.
func (f Farm) settled(ctx context.Context) (*system, [][]float64, error) {
	fastest, slowest := f.Rate, math.Inf(1)
	for i := range f.Clusters {
		fastest, slowest = max(fastest, f.serviceRate(i)), min(slowest, f.serviceRate(i))
	}
	if !f.exponential() {
		quick, slow := f.phaseRates()
		fastest, slowest = max(fastest, quick), min(slowest, slow)
	}
	if fastest > 1e5*slowest {
		return nil, nil, fmt.Errorf("%w: the ODE's rates differ by a factor of %.2g, over the limit of 1e5", ErrTooLarge, fastest/slowest)
	}
	if err := f.checkCost(); err != nil {
		return nil, nil, err
	}
	depths, falls := f.firstDepths(), false
	for i := range depths {
		if f.falls(i) { // a crowded equilibrium needs levels that the first leaves empty
			depths[i], falls = max(depths[i], f.varyingDepth(i)+15), true
		}
	}
	for {
		sys, err := f.system(depths)
		if err != nil {
			return nil, nil, err
		}
		if err := sys.checkPhaseSize(); err != nil {
			return nil, nil, err
		}
		points, err := sys.model.restingPoints(ctx, [][]float64{sys.Start()})
		if err != nil {
			return nil, nil, err
		}
		depths = sys.deepened(points[0])
		if depths == nil {
			// Routing by length alone is monotone, so its fixed point is unique unless g falls.
			if falls || f.Routing.Custom != nil || f.Routing.Draws == 0 && len(f.Clusters) > 1 {
				points, err = sys.model.restingPoints(ctx, append(points, sys.fullStarts()...))
			}
			return sys, points, err
		}
		for i, levels := range sys.levels {
			if levels >= 124+4*f.Clusters[i].slots() && sys.cut(i) && f.Clusters[i].Buffer == 0 && sys.Tail(points[0], i, levels/2) > 0.5 {
				return nil, nil, fmt.Errorf("%w: the queues of cluster %d grow beyond %d jobs, so there is most likely no steady state",
					ErrNoFixedPoint, i+1, levels/2)
			}
		}
	}
}

func (f Farm) checkLoad() error {
	capacity := 0.0
	for i, c := range f.Clusters {
		if c.Buffer > 0 {
			return nil
		}
		capacity += c.Share * c.Speed * f.throughput(i, endless)
	}
	if load := f.Rate * floats.Sum(f.batchTail()) * f.Size.Moment(1) / capacity; load > 1-1e-12 {
		return fmt.Errorf("%w: at a load of %.4g with no buffer there is no steady state", ErrNoFixedPoint, load)
	}
	return nil
}

// fromTails returns the system and the state that each cluster's coordinates make up.
func (f Farm) fromTails(tails [][]float64, phases int) (*system, [][]float64, error) {
	depths := make([]int, len(tails))
	for i := range tails {
		depths[i] = len(tails[i]) / phases
	}
	sys, err := f.system(depths)
	return sys, [][]float64{slices.Concat(tails...)}, err
}

// fullStarts returns the states with every cluster full, and with each of the first few alone.
func (l Layout) fullStarts() [][]float64 {
	const clusters = 8
	jobs := func(cluster int) int { return 63 + l.farm.varyingDepth(cluster) }
	starts := [][]float64{l.filled(jobs)}
	for full := range min(len(l.levels), clusters) {
		starts = append(starts, l.filled(func(i int) int {
			if i == full {
				return jobs(i)
			}
			return 0
		}))
	}
	return starts
}

func (l Layout) several(points [][]float64) string {
	var queues []string
	for _, s := range points {
		var each []string
		for i := range l.levels {
			each = append(each, fmt.Sprintf("%.4g", floats.Sum(s[l.first[i]:l.first[i+1]])))
		}
		queues = append(queues, fmt.Sprintf("%.4g (by cluster: %s)", l.Queue(s), strings.Join(each, ", ")))
	}
	return fmt.Sprintf("the limit has %d stable equilibria, with mean queues of %s: a large farm stays near one of them, "+
		"and which depends on its start and on chance; the theory is that of the first", len(points), strings.Join(queues, " and "))
}

// jobFigures fills in the loss and the times. What is served is what was admitted,
// and by Little's law the response is the queue over that.
func (sys *system) jobFigures(s []float64, out *Steady) {
	f := sys.farm
	out.Loss.Limit = sys.lossRate(0, s) / f.Rate
	var all Figure
	for i, c := range out.Clusters {
		own := sys.served(i, c.Tails)
		all.Limit, all.Shift = all.Limit+own.Limit, all.Shift+own.Shift
		all.Shift2 += own.Shift2
		out.Shares = append(out.Shares, own)
	}
	for i, own := range out.Shares {
		out.Shares[i] = own.over(all)
	}
	if f.Routing.Pieces > 1 {
		sys.queues.route(s)
		sys.queues.coded().times(out)
		return
	}
	offered := f.Rate * floats.Sum(f.batchTail())
	served := Figure{Limit: offered * (1 - out.Loss.Limit)}
	if slices.ContainsFunc(f.Clusters, func(c Cluster) bool { return c.Buffer > 0 }) {
		served.Shift, served.Shift2 = all.Shift, all.Shift2
	}
	out.Loss.Shift, out.Loss.Shift2 = -served.Shift/offered, -served.Shift2/offered
	out.Response = out.Queue.over(served)
	if f.Shared {
		return
	}
	for i, c := range f.Clusters {
		tails := out.Clusters[i].Tails
		for _, tail := range tails[min(c.slots(), len(tails)):] {
			out.Wait += c.Share * tail.Limit / served.Limit
		}
	}
	if sys.queues != nil && !f.hasThroughput() {
		behind, admitted := sys.queues.admittedBehind(s)
		survival := sys.queues.responseSurvival(behind, admitted)
		oneService := 1 / slices.Max(sys.queues.service)
		out.Survival, out.WaitSurvival = survival, sys.queues.waitSurvival(behind, admitted)
		out.Quantile = func(p float64) float64 { return root.Quantile(survival, 1-p, oneService) }
	}
}

// admittedBehind returns, by cluster and x, the jobs that are admitted behind x others, and their sum.
func (q *queues) admittedBehind(s []float64) (behind [][]float64, admitted float64) {
	q.route(s)
	behind = make([][]float64, len(q.joined))
	for i, joined := range q.joined {
		levels := q.levels[i]
		behind[i] = make([]float64, levels)
		for aheadInBatch, chance := range q.routed[:min(len(q.routed), levels)] {
			floats.AddScaled(behind[i][aheadInBatch:], chance, joined[:levels-aheadInBatch])
		}
		admitted += floats.Sum(behind[i])
	}
	return behind, admitted
}

// waitSurvival returns the share of admitted jobs that wait longer than a time.
func (q *queues) waitSurvival(behind [][]float64, admitted float64) func(t float64) float64 {
	return func(t float64) float64 {
		longer := 0.0
		for i, jobs := range behind {
			slots := q.farm.Clusters[i].slots()
			waiting := jobs[min(slots, len(jobs)):] // for 1, 2, … departures
			chances := make([]float64, len(waiting)+1)
			erlang.Unfinished(chances, float64(slots)*q.service[i], t)
			longer += floats.Dot(waiting, chances[1:])
		}
		return min(1, longer/admitted)
	}
}

// responseSurvival returns the share of admitted jobs that take longer than a time.
func (q *queues) responseSurvival(behind [][]float64, admitted float64) func(t float64) float64 {
	return func(t float64) float64 {
		slower := 0.0
		for i, jobs := range behind {
			if slots := q.farm.Clusters[i].Slots; slots > 1 {
				slower += slowerInSlots(jobs, slots, q.service[i], t)
				continue
			}
			chances := make([]float64, len(jobs)+1)
			erlang.Unfinished(chances, q.service[i], t)
			slower += floats.Dot(jobs, chances[1:]) // a job behind x others takes x+1 services
		}
		return min(1, slower/admitted)
	}
}
