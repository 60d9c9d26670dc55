package tune

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/plan"
)

// The search has a seed of its own, so that the scenario's is fresh for the winner.
const (
	searchSeed = 0x9e3779b97f4a7c15
	secondSeed = 0xc2b2ae3d27d4eb4f
)

func (t *tuner) seed(mask uint64) string { return fmt.Sprint("run.seed=", t.given.Options.Seed^mask) }

func (t *tuner) bySimulation(ctx context.Context, why noTheory) (*result.Result, error) {
	if t.given.Options.Replications == 1 && t.given.System.Arrivals.Trace == nil {
		return nil, errors.New("the winner is confirmed by intervals, and one replication gives none: raise run.replications")
	}
	run, err := t.sharedRun(ctx)
	if err != nil {
		return nil, err
	}
	s := &search{tuner: t, effort: simulationEffort(), judge: t.simulate, run: run, only: why.left}
	if err := s.explore(ctx); err != nil {
		return nil, err
	}
	if err := s.whyNone(); err != nil {
		return nil, err
	}
	if row := s.best.Rows[0]; row.High.Valid && !row.Low.Valid || row.Metric == result.Tail && row.Value == 0 {
		return s.rankRare(ctx, why)
	}
	res, err := s.confirm(ctx, s.best, 0)
	// The best that meets a target is often the one that just did, by luck.
	if safer := s.bestWithRoom(); err == nil && res.Verdict != "" && safer != nil && safer != s.best {
		res, err = s.confirm(ctx, safer, secondSeed)
		if err == nil {
			res.Tell(result.Search.Note("%s did better in the search, but was not shown to meet the targets on fresh seeds", s.best.Case))
		}
	}
	if err != nil {
		return nil, err
	}
	res.Tell(result.Search.Note("the candidates were simulated on the same jobs, since %s", why.why),
		result.Search.Note("the figures are from fresh seeds, and difference is the best less the given, with a paired interval"))
	if t.given.System.Arrivals.Trace != nil {
		res.Tell(result.Search.Note("fresh seeds replay the same trace, so the winner may suit this log better than another day's"))
	}
	return res, nil
}

// rankRare takes over from a search that hardly saw its winner's figure, and so could not tell that from
// others as rare. It searches again by splitting where that applies. Otherwise the answer is inconclusive.
func (s *search) rankRare(ctx context.Context, why noTheory) (*result.Result, error) {
	winner, err := s.caseOf(s.best.Case)
	if err != nil {
		return nil, err
	}
	if s.given.Options.PrecisionOf != result.Loss && plan.Splits(resolved(winner), s.figure) {
		s.given, err = s.given.With("run.precision_of=loss", "run.precision=0.1")
		if err != nil {
			return nil, err
		}
		return s.bySimulation(ctx, why)
	}
	res, err := s.confirm(ctx, s.best, 0)
	if err != nil {
		return nil, err
	}
	rivals := slices.DeleteFunc(slices.Clone(s.trials), func(t *trial) bool {
		return t.Verdict != result.Pass || t.Rows[0].Low.Value > s.best.Rows[0].High.Value
	})
	if len(rivals) > 1 && res.Verdict == "" {
		res.Verdict, res.Reasons = result.Inconclusive, []string{fmt.Sprintf(
			"%d candidates tie, since their %s is too rare for these runs to rank: raise run.replications or the length of the run", len(rivals), s.figure.Text)}
	}
	return res, nil
}

// sharedRun returns the settings that give every candidate the same jobs: one seed, and the
// size of run that the first with an answer chooses for itself.
func (t *tuner) sharedRun(ctx context.Context) ([]string, error) {
	run, stated := []string{t.seed(searchSeed)}, t.given.Options
	steady := t.given.System.Transient == nil && t.given.System.Arrivals.Trace == nil
	if stated.Replications > 0 && (!steady || stated.Warmup != 0 && stated.Length > 0) {
		return run, nil
	}
	pilots := []result.Case{nil}
	for _, p := range t.space.starts(simulationEffort()) {
		pilots = append(pilots, t.space.settings(p))
	}
	for _, settings := range pilots {
		c, err := t.caseOf(settings, run...)
		if err != nil {
			continue
		}
		if err := plan.CheckFigure(resolved(c), t.figure, t.targets); err != nil && settings != nil {
			return nil, err
		}
		outcomes, err := t.bench.Simulate(ctx, []*scenario.Case{c})
		if err != nil {
			return nil, err
		}
		if outcomes[0].Err != nil || outcomes[0].Result.Effort[0].Unsettled {
			continue
		}
		chosen := outcomes[0].Result.Effort[0]
		run = append(run, fmt.Sprint("run.replications=", chosen.Replications), "run.precision=null")
		if steady && stated.Length == 0 {
			run = append(run, fmt.Sprint("run.length=", chosen.Length))
		}
		if steady && stated.Warmup == 0 { // other candidates may settle more slowly
			run = append(run, fmt.Sprint("run.warmup=", 2*chosen.Warmup.Value))
		}
		break
	}
	return run, nil
}

func (t *tuner) simulate(ctx context.Context, cases []*scenario.Case) ([]*trial, error) {
	outcomes, err := t.bench.Simulate(ctx, cases)
	if err != nil {
		return nil, err
	}
	trials := make([]*trial, len(cases))
	for i, o := range outcomes {
		trials[i] = t.simulated(ctx, resolved(cases[i]), o)
	}
	return trials, nil
}

// simulated returns the trial that a simulation gives.
func (t *tuner) simulated(ctx context.Context, sys sim.System, o Outcome) *trial {
	if err := plan.CheckLasts(ctx, sys, t.targets); err != nil {
		return lost(result.Fail, err)
	}
	switch {
	case errors.Is(o.Err, sim.ErrNoSteadyState):
		return lost(result.Fail, o.Err)
	case o.Err != nil:
		return lost(result.Inconclusive, o.Err)
	case o.Result.Effort[0].Unsettled:
		return lost(result.Inconclusive, fmt.Errorf("%w was reached in the run: raise run.warmup", sim.ErrNoSteadyState))
	}
	row, found := o.Result.Rows.Find(result.Simulation, t.figure.Key)
	if !found && t.figure.Metric != result.Tail { // a level that no server reached has no row
		return lost(result.Inconclusive, errors.New("the run has no figure for "+t.figure.Text))
	}
	row.Key, row.Method = t.figure.Key, result.Simulation
	judged := plan.Judge(sys, t.targets, o.Result)
	one := &trial{
		Candidate: result.Candidate{Verdict: judged.Verdict, Reason: judged.Reason, Rows: slices.Concat(result.Rows{row}, judged.Rows)},
		roomy:     judged.Verdict == result.Pass,
	}
	for i, target := range t.targets {
		r := judged.Rows[i]
		one.excess += target.Excess(r.Value)
		if r.Low.Valid && target.Excess(2*r.Low.Value-r.Value)+target.Excess(2*r.High.Value-r.Value) > 0 {
			one.roomy = false
		}
	}
	return one
}

// bestWithRoom returns the best of the trials that meet the targets by twice their intervals, or nil.
func (s *search) bestWithRoom() (best *trial) {
	for _, t := range s.trials {
		if t.roomy && (best == nil || t.beats(best)) {
			best = t
		}
	}
	return best
}

// confirm simulates a trial again beside the scenario as given, on seeds that had no part in
// choosing it. The result has a verdict only if the targets are not shown to be met there.
func (s *search) confirm(ctx context.Context, best *trial, seedMask uint64) (*result.Result, error) {
	var cases []*scenario.Case
	for _, settings := range []result.Case{nil, best.Case} {
		c, err := s.caseOf(settings, s.seed(seedMask))
		if err != nil {
			return nil, err
		}
		cases = append(cases, c)
	}
	outcomes, err := s.bench.Simulate(ctx, cases)
	if err != nil {
		return nil, err
	}
	if outcomes[1].Err != nil {
		return nil, fmt.Errorf("confirming %s: %w", best.Case, outcomes[1].Err)
	}
	winner, err := s.caseOf(best.Case)
	if err != nil {
		return nil, err
	}
	given := entrant{s.simulated(ctx, resolved(cases[0]), outcomes[0]), outcomes[0]}
	confirmed := entrant{s.simulated(ctx, resolved(cases[1]), outcomes[1]), outcomes[1]}
	res := s.report(best, winner, given, confirmed)
	if confirmed.Verdict != result.Pass {
		res.Verdict, res.Reasons = confirmed.Verdict, []string{"the winner was not confirmed on fresh seeds: " + confirmed.Reason}
	}
	return res, nil
}
