package tune

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/plan"
)

// effort is how far a search goes.
type effort struct {
	all    int     // the most candidates that are all tried
	most   int     // the most that any search tries
	grid   int     // the points of the first look along one key
	finest float64 // the last step, as a share of a range
}

// A simulation is slower than a theory, and its noise hides what small steps gain.
func theoryEffort() effort     { return effort{all: 1000, most: 3000, grid: 17, finest: 1e-4} }
func simulationEffort() effort { return effort{all: 70, most: 300, grid: 9, finest: 1.0 / 128} }

// batch is how many cases are held at once, each perhaps with a trace of its own.
const batch = 16

// point is a place in a space: the keys' values, or the clusters in the order of their costs.
type point []float64

// space is the candidates of a question.
type space interface {
	// settings returns what a point changes in the scenario.
	settings(p point) result.Case
	// all returns every point, or nil if there are more than most.
	all(most int) []point
	// starts returns the points from the best of which a local search sets out.
	starts(e effort) []point
	// around returns a point's neighbours after the steps were halved some times, and whether no finer ones follow.
	around(p point, halvings int, e effort) (near []point, finest bool)
	// explain adds to a result what is to be said of the winner's place.
	explain(best point, res *result.Result)
}

// trial is what is known of one candidate.
type trial struct {
	result.Candidate
	point  point
	excess float64 // by how much it misses the targets
	roomy  bool    // it meets them by twice its intervals
	err    error   // why it has no figures
}

func (t *trial) value() float64 { return t.Rows[0].Value }

// standing sorts trials into those that could win, those that miss a target or may, and those with no figures.
func (t *trial) standing() int {
	switch {
	case t.Verdict == result.Pass:
		return 0
	case t.Rows != nil:
		return 1
	}
	return 2
}

// beats reports whether the trial is to be preferred. Of two that miss, that is the nearer,
// which leads a search towards the targets.
func (t *trial) beats(other *trial) bool {
	const rounding = 1e-10
	switch {
	case t.standing() != other.standing():
		return t.standing() < other.standing()
	case t.Verdict == result.Pass:
		return t.value() < other.value()-rounding*math.Abs(other.value())
	}
	return t.excess < other.excess
}

func lost(verdict result.Verdict, why error) *trial {
	return &trial{Candidate: result.Candidate{Verdict: verdict, Reason: why.Error()}, err: why}
}

// judge gives a trial for each case.
type judge func(ctx context.Context, cases []*scenario.Case) ([]*trial, error)

// search is one pass over the space, by one way of judging.
type search struct {
	*tuner
	effort effort
	judge  judge
	only   []point  // if set, theory has ruled out all others
	run    []string // changes to how each candidate is simulated

	trials     []*trial
	seen       map[string]bool
	best       *trial
	exhaustive bool
	cutShort   bool
}

// explore tries every point if they are few. Otherwise it moves to the best neighbour
// while there is a better one, and then halves its steps.
func (s *search) explore(ctx context.Context) error {
	s.seen = map[string]bool{}
	all := s.space.all(s.effort.all)
	if s.only != nil && len(s.only) <= s.effort.most {
		all = s.only
	}
	if all != nil {
		s.exhaustive = true
		return s.try(ctx, all)
	}
	if err := s.try(ctx, s.space.starts(s.effort)); err != nil {
		return err
	}
	for halvings := 0; !s.cutShort; {
		from := s.best
		near, finest := s.space.around(from.point, halvings, s.effort)
		if err := s.try(ctx, near); err != nil {
			return err
		}
		if s.best == from && finest {
			break
		}
		if s.best == from {
			halvings++
		}
	}
	return nil
}

// try judges those of the points that are new.
func (s *search) try(ctx context.Context, points []point) error {
	var fresh []point
	for _, p := range points {
		name := fmt.Sprint(p)
		switch {
		case s.seen[name]:
		case len(s.seen) == s.effort.most:
			s.cutShort = true
		default:
			s.seen[name], fresh = true, append(fresh, p)
		}
	}
	for some := range slices.Chunk(fresh, batch) {
		trials, err := s.judgeAll(ctx, some)
		if err != nil {
			return err
		}
		for i, t := range trials {
			t.point, t.Case = some[i], s.space.settings(some[i])
			s.trials = append(s.trials, t)
			if s.best == nil || t.beats(s.best) {
				s.best = t
			}
		}
	}
	return ctx.Err()
}

// judgeAll returns a trial for each point. One that is no valid scenario loses.
func (s *search) judgeAll(ctx context.Context, points []point) ([]*trial, error) {
	trials := make([]*trial, len(points))
	var cases []*scenario.Case
	for i, p := range points {
		c, err := s.caseOf(s.space.settings(p), s.run...)
		if err != nil {
			trials[i] = lost(result.Fail, err)
			continue
		}
		if err := plan.CheckFigure(resolved(c), s.figure, s.targets); err != nil {
			return nil, err
		}
		cases = append(cases, c)
	}
	if cases == nil {
		return trials, nil
	}
	judged, err := s.judge(ctx, cases)
	if err != nil {
		return nil, err
	}
	for i := range trials {
		if trials[i] == nil {
			trials[i], judged = judged[0], judged[1:]
		}
	}
	return trials, nil
}

func resolved(c *scenario.Case) sim.System {
	sys, _ := c.System.Resolve() // reading the case has shown that it can be
	return sys
}

// noAnswer is an error that counts as one of a plan's, in words of its own.
type noAnswer struct {
	error
	kind error
}

func (e noAnswer) Unwrap() error { return e.kind }

// cure says how to learn more about some figures of a trial.
func (s *search) cure(t *trial, figures ...plan.Target) string {
	c, err := s.caseOf(t.Case)
	unseen := func(figure plan.Target) bool {
		row, _ := t.Rows.Find(result.Simulation, figure.Key)
		return !row.Low.Valid && plan.Splits(resolved(c), figure)
	}
	if err == nil && s.given.Options.PrecisionOf != result.Loss && slices.ContainsFunc(figures, unseen) {
		return "set run.precision_of to loss and run.precision to 0.1, which estimates it by splitting"
	}
	return "raise run.replications or the length of the run"
}

// whyNone explains a search that has no winner, or returns nil.
func (s *search) whyNone() error {
	if s.best.Verdict == result.Pass {
		return nil
	}
	count := len(s.trials)
	unsure := slices.IndexFunc(s.trials, func(t *trial) bool { return t.Verdict == result.Inconclusive && t.err == nil })
	if unsure >= 0 {
		t := s.trials[unsure]
		return noAnswer{fmt.Errorf("none of the %d candidates could be shown to do, though %s may (%s): "+
			"loosen any target, or %s", count, t.Case, t.Reason, s.cure(t, s.targets...)), plan.ErrInconclusive}
	}
	if s.best.Rows != nil {
		return noAnswer{fmt.Errorf("none of the %d candidates meets every target: the nearest, %s, %s", count, s.best.Case, s.best.Reason), plan.ErrUnreachable}
	}
	// That a valid candidate is overloaded says more than that an end of a range is not valid.
	overloaded := slices.IndexFunc(s.trials, func(t *trial) bool { return errors.Is(t.err, sim.ErrNoSteadyState) })
	t := s.trials[max(0, overloaded)]
	return fmt.Errorf("none of the %d candidates has an answer; with %s: %w", count, t.Case, cmp.Or(t.err, sim.ErrNoSteadyState))
}
