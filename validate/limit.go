package validate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const severalEquilibria = "the limit has several equilibria, so no one figure describes this farm: ask a transient question, or change the costs or the throughput"

// FluidFarm returns the fluid farm that is the system's limit, for the questions that
// [Predict] does not answer. If there is none, the error wraps [ErrNoTheory].
func FluidFarm(sys sim.System) (fluid.Farm, error) {
	sys, err := sys.Resolve()
	if err != nil {
		return fluid.Farm{}, err
	}
	farm, err := farmOf(sys)
	if err != nil {
		return farm, fmt.Errorf("%w: %w", ErrNoTheory, err)
	}
	return farm, nil
}

func farmOf(sys sim.System) (fluid.Farm, error) {
	a := sys.Arrivals
	f := fluid.Farm{Rate: a.Rate / float64(sys.Servers()), Batch: a.Batch, Spill: a.Spill, Profile: a.Profile, Size: sys.Sizes(), LimitOnly: !poisson(sys)}
	for _, c := range sys.Clusters {
		f.Clusters = append(f.Clusters, fluid.Cluster{
			Share: float64(c.Servers), Speed: c.Speed, Buffer: c.Buffer, Slots: c.Slots, Throughput: c.Throughput, Weight: c.Weight,
		})
	}
	if sys.Transient != nil {
		f.Start, f.Starts = sys.Transient.Start, wholeStart(sys).Transient.Starts
	}
	features := featuresOf(sys)
	if features.Has(model.Sharing) && features.Has(model.GeneralSizes) {
		return f, uncovered("the fluid limit needs exponential sizes under processor sharing")
	}
	// With one slot, sharing leaves the lengths as they are.
	f.Shared = features.Has(model.Sharing) && features.Has(model.Slots, model.Throughput)
	if own, modeled := sys.Policy.(Modeler); modeled {
		f.Routing.Custom = own.FluidModel
		return f, covers("the fluid limit", features, limitSupports, modelerSupports)
	}
	s, _ := sys.Sampling()
	f.Routing = fluid.Routing{
		Draws: s.Draws, Pieces: s.Pieces, Distinct: s.Distinct, Weighted: s.Weighted, ClusterDraws: s.ClusterDraws, Costs: s.Costs,
	}
	return f, coversLengths("the fluid limit", features, limitSupports)
}

// limitRows turns the answers about a fluid farm into rows.
type limitRows struct {
	*prediction
	farm    fluid.Farm
	servers float64
	refined bool
	// second says that the figures have their 1/N² terms, and bySecond that those are the references.
	second, bySecond bool
	// memoryless says that the picker is known to keep no state, which the 1/N term and the band assume.
	memoryless bool
	// shifts is the size of the 1/N terms of the tails that were added last.
	shifts float64
	// overlooked is the most that many draws add beyond the 1/N term, in any snapshot.
	overlooked float64
	// known is the error of a figure with no 1/N term: that of the solver, where
	// servers are independent and the limit is exact; else absent.
	known result.Optional
}

func (p *prediction) addLimit(ctx context.Context) error {
	farm, err := farmOf(p.sys)
	if err != nil {
		return err
	}
	farm.LimitOnly = farm.LimitOnly || p.limitOnly
	l := limitRows{prediction: p, farm: farm, servers: float64(p.sys.Servers())}
	s, sampled := p.sys.Sampling()
	l.memoryless = sampled && !s.InTurn
	if own := farm.Routing.Custom; own != nil {
		l.farm.Routing.Custom = func(layout fluid.Layout) (fluid.Model, error) {
			m, err := own(layout)
			l.memoryless = l.memoryless || m.Memoryless
			return m, err
		}
	}
	if p.sys.Transient == nil {
		err = l.addSteady(ctx)
	} else {
		err = l.addCourse(ctx)
	}
	if beyondLimit(err) {
		return uncovered(err.Error())
	}
	p.ownModel = farm.Routing.Custom != nil
	return err
}

// beyondLimit reports whether an error says that package fluid has no answer.
func beyondLimit(err error) bool {
	return errors.Is(err, fluid.ErrNotCovered) || errors.Is(err, fluid.ErrTooLarge) || errors.Is(err, fluid.ErrNoFixedPoint)
}

func (l *limitRows) begin(refined bool, numerical float64, notices result.Notices) {
	l.refined, l.numerical, l.solverError = refined && l.memoryless, numerical, 1e-7+numerical
	l.tell(notices...)
	if l.farm.Routing.Draws == 1 && poisson(l.sys) && !spills(l.sys) {
		l.known = result.Some(l.solverError)
	}
	l.exactLimit, l.gapped = l.known.Valid, !l.refined && !l.known.Valid
	if refined && !l.memoryless {
		l.tell(result.LeftOut.Warning("the CLT band and the 1/N term are left out, since they hold only if the picker remembers nothing between jobs: " +
			"if it does not, set Memoryless in its fluid model"))
	}
	if !l.gapped && !l.known.Valid {
		l.far = tooManyDraws(l.sys)
	}
	if numerical > 0 {
		l.tell(result.Numerical.Note("the fluid figures come from the PDE, whose numerical error is estimated at %.1g", numerical))
	}
	if !poisson(l.sys) {
		l.tell(result.LeftOut.Warning("the CLT band and the 1/N term are left out: they need Poisson arrivals"))
	}
}

func (l *limitRows) addCourse(ctx context.Context) error {
	t := l.sys.Transient
	course, err := l.farm.Evolve(ctx, t.Until, t.At)
	if err != nil {
		return err
	}
	l.begin(course.Refined, course.Error, course.Notices)
	l.allowForDraws(course.Snapshots...)
	// The 1/N term's square, averaged, can be a few times its average's square.
	l.addSnapshot(course.Average, result.Optional{}, false, 3)
	if traits.Buffered(l.sys.Clusters) {
		l.addPlain(result.Loss, result.Optional{}, course.Loss)
	}
	for i, shot := range course.Snapshots {
		at := result.Some(t.At[i])
		if l.addSnapshot(shot, at, true, 1); l.hasVirtualWait() {
			l.addPlain(result.VirtualWait, at, shot.VirtualWait)
		}
	}
	if l.sys.Measure.Relaxation {
		return l.addRelaxation(ctx)
	}
	return nil
}

func (l *limitRows) hasVirtualWait() bool {
	return l.farm.Routing.Draws > 0 && l.farm.Routing.Pieces == 1 && l.sys.Discipline == sim.FIFO && !l.features.Has(model.Slots, model.Throughput)
}

func (l *limitRows) addSteady(ctx context.Context) error {
	l.farm.SecondOrder = !independent(l.sys) && tooManyDraws(l.sys) == "" && l.farm.Routing.Pieces <= 1
	steady, err := l.farm.Steady(ctx)
	if err != nil {
		return err
	}
	if l.begin(steady.Refined, steady.Error, steady.Notices); steady.Equilibria > 1 {
		l.doubts, l.unknown = append(l.doubts, severalEquilibria), true
	}
	l.useSecond(steady)
	l.allowForDraws(steady.Snapshot)
	now, whole := result.Optional{}, l.farm.Routing.Pieces <= 1
	allowance := l.addSnapshot(steady.Snapshot, now, true, 1)
	if steady.Truncated {
		l.rows = l.rows.Where(func(r result.Row) bool { return r.Metric != result.Queue })
		delete(l.best, l.headline())
		delete(l.best, result.Key{Metric: result.Tail, Group: result.All})
		return nil
	}
	// An error in the busy slots is one in the jobs served, and so in the loss.
	lossAllowance := 0.0
	if traits.Buffered(l.sys.Clusters) {
		for i, c := range l.sys.Clusters {
			lossAllowance += allowance * leverage(l.sys, c, len(steady.Clusters[i].Tails))
		}
		if whole {
			l.addFigure(result.Key{Metric: result.Loss, Group: result.All}, steady.Loss, 1, lossAllowance, false)
		} else {
			l.addPlain(result.Loss, now, steady.Loss.Limit)
		}
	}
	if whole && len(l.sys.Clusters) > 1 {
		l.addShares(steady, lossAllowance)
	}
	fifo := l.sys.Discipline == sim.FIFO
	if whole {
		relative := allowance/steady.Queue.Limit + lossAllowance/(1-steady.Loss.Limit)
		l.addFigure(result.Key{Metric: result.Response, Group: result.All}, steady.Response, math.Inf(1), relative*steady.Response.Limit, false)
	} else if fifo {
		l.addPlain(result.Response, now, steady.Response.Limit)
	}
	if !fifo {
		return nil
	}
	l.addPlain(result.Wait, now, steady.Wait)
	l.addLaws(result.All, result.Fluid, laws{steady.Quantile, steady.Survival, steady.WaitSurvival}, l.relative)
	return nil
}

// addShares adds each cluster's share of the jobs served. Both its own jobs and all jobs have an error.
func (l *limitRows) addShares(steady *fluid.Steady, lossAllowance float64) {
	for i, c := range l.sys.Clusters {
		tails := l.best[result.Key{Metric: result.Tail, Group: c.Name}].allowance.Value
		own := tails * leverage(l.sys, c, len(steady.Clusters[i].Tails))
		allowance := (own + steady.Shares[i].Limit*lossAllowance) / (1 - steady.Loss.Limit)
		l.addFigure(result.Key{Metric: result.Share, Group: c.Name}, steady.Shares[i], 1, allowance, false)
	}
}

// addPlain adds a figure of the whole farm that has no 1/N term.
func (l *limitRows) addPlain(metric result.Metric, at result.Optional, value float64) {
	l.add(result.Key{Metric: metric, Group: result.All, Time: at}, result.Fluid, value, l.relative(value))
}

func (l *limitRows) relative(value float64) result.Optional {
	return result.Optional{Value: l.known.Value * max(1, value), Valid: l.known.Valid}
}

// addSnapshot adds the occupancy of every group, and returns the whole farm's allowance.
func (l *limitRows) addSnapshot(shot fluid.Snapshot, at result.Optional, banded bool, widen float64) (whole float64) {
	allowanceOf := func(o fluid.Occupancy, servers float64) float64 {
		if l.bySecond {
			return l.beyondSecond(o, servers) + l.overlooked*l.beyondQuartic() + l.solverError
		}
		return widen*l.beyondFirst(o, servers) + l.overlooked + l.solverError
	}
	farm := allowanceOf(shot.Occupancy, l.servers)
	whole = farm
	if len(shot.Clusters) > 1 {
		mixed := 0.0
		for i, c := range l.sys.Clusters {
			own := max(farm, allowanceOf(shot.Clusters[i], float64(c.Servers)))
			l.addOccupancy(shot.Clusters[i], result.Key{Group: c.Name, Time: at}, c.Buffer > 0, own, banded)
			mixed += own * float64(c.Servers) / l.servers
		}
		whole = mixed
	}
	l.addOccupancy(shot.Occupancy, result.Key{Group: result.All, Time: at}, traits.Buffered(l.sys.Clusters), whole, banded)
	return whole
}

func (l *limitRows) addOccupancy(o fluid.Occupancy, key result.Key, buffered bool, allowance float64, banded bool) {
	l.shifts, _ = l.termSizes(o)
	key.Metric = result.Queue
	l.addFigure(key, o.Queue, math.Inf(1), allowance, banded)
	key.Metric = result.Utilization
	l.addFigure(key, o.Utilization, 1, allowance/slotsIn(l.sys, key.Group), false)
	if key.Metric = result.Full; buffered {
		l.addFigure(key, o.Full, 1, allowance, false)
	}
	key.Metric = result.Tail
	l.addFigure(key, fluid.Figure{}, 1, allowance, false)
	for n, tail := range o.Tails {
		key.Level = n + 1
		l.addFigure(key, tail, 1, allowance, banded)
	}
}

// addFigure adds the fluid, refined and CLT rows of a figure from 0 to most.
func (l *limitRows) addFigure(key result.Key, f fluid.Figure, most, allowance float64, banded bool) {
	value := min(f.Limit, most)
	if l.add(key, result.Fluid, value, l.relative(value)); !l.refined {
		return
	}
	if l.known.Valid {
		allowance = l.relative(value).Value
	}
	l.weighTerms(key, f, allowance)
	l.add(key, result.Refined, min(max(value+f.Shift/l.servers, 0), most), result.Some(allowance))
	if l.second {
		first := l.best[key]
		l.add(key, result.Refined2, min(max(value+(f.Shift+f.Shift2/l.servers)/l.servers, 0), most), result.Some(allowance))
		if !l.bySecond {
			l.best[key] = first
		}
	}
	if !banded || key.Metric == result.Tail && value < rarest {
		return
	}
	sd := math.Sqrt(f.Variance / l.servers)
	half := stats.Z(0.05) * sd
	l.rows = append(l.rows, result.Row{
		Key: key, Method: result.CLT, Value: value, SD: result.Some(sd), Low: result.Some(value - half), High: result.Some(value + half),
	})
	if ref := l.best[key]; key.Time.Valid {
		ref.sd = sd
		l.best[key] = ref
	}
}
