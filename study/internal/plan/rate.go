package plan

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const (
	// heaviest is the load above which more traffic is taken to change nothing.
	heaviest = 1000
	// resolution is how near, as a share, a search by simulation brings a pass and a miss.
	resolution = 0.005
)

// noTrafficError is [ErrUnreachable] in the words of a search for traffic.
type noTrafficError struct{}

func (noTrafficError) Error() string { return "no traffic, however light, meets the target" }
func (noTrafficError) Unwrap() error { return ErrUnreachable }

// noLimitError is [ErrInconclusive] for targets that more traffic never breaks.
type noLimitError struct{}

func (noLimitError) Error() string { return "the targets set no limit on the traffic" }
func (noLimitError) Unwrap() error { return ErrInconclusive }

// rateSearch varies the traffic, which is the arrival rate, or the speedup of a trace.
type rateSearch struct {
	base   *search
	name   string  // "rate" or "speedup"
	given  float64 // the traffic of the base's system
	full   float64 // the traffic that gives a load of 1
	tried  map[float64]trial
	passed bool
	best   *result.Result // of the most traffic that passed, unless it passed without a simulation
}

// FindRate returns the simulation of the most traffic whose exact figures or intervals meet every
// target, with the trials. It takes less traffic never to be worse. A trace's times are those of
// its log over speedup, and the answer is relative to the log.
func FindRate(ctx context.Context, sys sim.System, speedup float64, targets []Target, opts sim.Options) (*result.Result, error) {
	if sys.Arrivals.Users != nil {
		return nil, errors.New("users send as fast as they are served, so there is no rate to vary: find users instead")
	}
	if slices.ContainsFunc(targets, func(t Target) bool { return t.Metric == result.Goodput }) {
		return nil, errors.New("less traffic lowers the goodput, so it cannot bound the rate: give a target on the loss")
	}
	base, err := newSearch(sys, targets, opts)
	if err != nil {
		return nil, err
	}
	base.unreachable = noTrafficError{}
	s := &rateSearch{base: base, name: "rate", given: base.sys.Arrivals.Rate, tried: map[float64]trial{}}
	if base.sys.Arrivals.Trace != nil {
		s.name, s.given = "speedup", speedup
	}
	s.full = s.given * float64(base.sys.Servers()) / base.busyServers()
	if err := s.check(ctx); err != nil {
		return nil, err
	}
	found, err := s.find(ctx)
	if err != nil {
		return nil, err
	}
	scaled := s.at(found.met)
	res, err := scaled.figures(ctx, scaled.sys, s.best)
	if err != nil {
		return nil, fmt.Errorf("at %s: %w", s.describe(found.met), err)
	}
	s.report(res, found)
	if s.tried[found.missed].Code == result.Metastable {
		base.undisturbed, s.tried, s.passed = true, map[float64]trial{}, false
		if calm, err := s.find(ctx); err == nil && calm.met > found.met {
			res.Tell(result.CalmAnswer.Note("%s meets the targets for as long as nothing disturbs the farm, but above %v a storm of retries never ends",
				s.describe(calm.met), found.met))
		}
	}
	return res, ctx.Err()
}

// find searches until it has the answer, or says why there is none.
func (s *rateSearch) find(ctx context.Context) (bracket, error) {
	span, err := s.stableSpan()
	if err != nil {
		return span, err
	}
	guess, stride, err := s.guess(ctx, span)
	if err != nil {
		return span, err
	}
	lasting, _ := span.narrow(guess, 1, never, func(x float64) (bool, error) { return s.base.checkLasts(ctx, s.at(x).sys) == nil, nil })
	if lasting.met > 0 && lasting.met < guess {
		guess, stride = lasting.met, resolution/2
	}
	found, err := span.narrow(guess, stride, s.nearEnough, func(x float64) (bool, error) { return s.try(ctx, x) })
	switch {
	case err != nil:
		return found, err
	case !s.passed:
		return found, s.whyNone(found)
	case math.IsInf(found.missed, 1):
		return found, fmt.Errorf("%w: they are met even at %s; tighten them", noLimitError{}, s.describe(found.met))
	}
	return found, nil
}

// check refuses what has no traffic to vary, and the targets that no traffic could show to be met.
func (s *rateSearch) check(ctx context.Context) error {
	if err := s.base.check(); err != nil {
		return err
	}
	trace := s.base.sys.Arrivals.Trace
	inOneWindow := func(t Target) bool { return t.Time.Valid && t.Metric.OfJobs() }
	switch {
	case trace != nil && trace.Times[0] == trace.Times[len(trace.Times)-1]:
		return errors.New("the trace's jobs all come at one instant, so no speedup changes it")
	case trace != nil && slices.ContainsFunc(s.base.targets, inOneWindow):
		return errors.New("a speedup moves the trace's jobs to other windows, so a target cannot name one: use @* for every window")
	case !(s.full > 0) || math.IsInf(s.full, 1):
		return errors.New("the arrivals bring no work, so there is no traffic to vary")
	}
	return s.base.checkFloors(ctx)
}

// at returns the search of the system with this traffic.
func (s *rateSearch) at(traffic float64) *search {
	scaled := *s.base
	scaled.lighter = traffic < s.given
	if scaled.sys.Arrivals.Trace == nil {
		scaled.sys.Arrivals.Rate = traffic
		return &scaled
	}
	trace := *scaled.sys.Arrivals.Trace
	trace.Times = slices.Clone(trace.Times)
	for i := range trace.Times {
		trace.Times[i] *= s.given / traffic
	}
	scaled.sys.Arrivals.Trace = &trace
	// A stored replication is known by its rate, which a trace does not have.
	scaled.change += fmt.Sprint(" speedup=", traffic)
	return &scaled
}

func (s *rateSearch) describe(traffic float64) string {
	return fmt.Sprintf("a %s of %v (load %.3g)", s.name, traffic, traffic/s.full)
}

// stableSpan returns the traffic to search, with the least that theory shows to have no steady
// state as missed. A run near that is very long, and so the search goes only halfway to it at a time.
func (s *rateSearch) stableSpan() (bracket, error) {
	span := bracket{least: rounded(lightest * s.full), most: rounded(heaviest * s.full), missed: math.Inf(1)}
	if s.base.sys.Transient != nil || s.base.sys.Arrivals.Trace != nil {
		return span, nil
	}
	edge, err := span.narrow(s.full, 1, never, func(x float64) (bool, error) { return s.at(x).sys.CheckStable() == nil, nil })
	if edge.met == 0 {
		return span, s.at(span.least).sys.CheckStable()
	}
	span.missed = edge.missed
	return span, err
}

// guess returns the answer of the theory, or where it has none a load of 0.7, and how far off it may be.
func (s *rateSearch) guess(ctx context.Context, span bracket) (traffic, stride float64, err error) {
	plain := 0.7 * min(s.full, span.missed)
	found, exact := s.predict(ctx, span, plain)
	atEdge := found.missed == span.missed
	switch {
	case found.met == 0 || atEdge && (!exact || math.IsInf(span.missed, 1)):
		return plain, 0.2, ctx.Err()
	case atEdge:
		return 0, 0, fmt.Errorf("%w: they are met by any that the servers can carry, which is below %s; tighten them", noLimitError{}, s.describe(span.missed))
	case exact:
		return found.met, 0.001, nil
	}
	// A limit flatters a small farm, and may point at a load that takes very long to simulate.
	return min(found.met, 0.9*span.missed), 0.02, nil
}

// predict returns the answer of the best theory, in which nothing is met if there is none.
func (s *rateSearch) predict(ctx context.Context, span bracket, start float64) (best bracket, exact bool) {
	stride := 0.2
	for _, theory := range s.base.theories() {
		allExact := false
		found, err := span.narrow(start, stride, never, func(x float64) (bool, error) {
			rows, met, err := s.base.inTheory(ctx, theory, s.at(x).sys)
			allExact = len(rows) > 0 && !slices.ContainsFunc(rows, func(r result.Row) bool { return r.Method != result.Exact })
			return met, err
		})
		if err == nil && found.met > 0 {
			best, exact = found, allExact
			start, stride = min(found.met, 0.9*span.missed), 0.02
		}
	}
	return best, exact
}

// try keeps the trial of some traffic, and reports whether less would be of no use.
func (s *rateSearch) try(ctx context.Context, traffic float64) (bool, error) {
	scaled := s.at(traffic)
	t, res := trial{}, (*result.Result)(nil)
	_, err := scaled.sys.Resolve()
	if err == nil {
		t, res, err = scaled.examine(ctx, scaled.sys)
		if err != nil {
			return false, fmt.Errorf("at %s: %w", s.describe(traffic), err)
		}
	} else { // as when a slowed trace has too many windows
		t.Servers, t.Verdict, t.Reason, t.blind = scaled.sys.Servers(), result.Inconclusive, err.Error(), true
	}
	if scaled.sys.Arrivals.Trace == nil {
		t.Rate = traffic
	} else {
		t.Speedup = traffic
	}
	s.tried[traffic] = t
	if t.Verdict == result.Pass {
		s.passed, s.best = true, res
	}
	return t.Verdict == result.Pass || t.tooRare && !s.passed, nil
}

// nearEnough ends a search whose bracket is as narrow as a simulation can use. Exact values go on to the last digit.
func (s *rateSearch) nearEnough(b bracket) bool {
	exact := slices.ContainsFunc(s.tried[b.missed].Rows, func(r result.Row) bool { return r.Method == result.Exact })
	return !exact && b.missed <= b.met*(1+resolution)
}

// whyNone explains a search in which nothing passed.
func (s *rateSearch) whyNone(found bracket) error {
	traffic := found.met
	if traffic == 0 {
		traffic = found.missed
	}
	last := s.tried[traffic]
	if last.Verdict == result.Fail && !last.unsettled {
		return fmt.Errorf("%w: even %s does not (%s)", noTrafficError{}, s.describe(traffic), last.Reason)
	}
	return fmt.Errorf("%w how much traffic meets the target: at %s there is no exact answer to go by, "+
		"and the simulation gives no verdict (%s); %s", ErrInconclusive, s.describe(traffic), last.Reason, cure)
}

func (s *rateSearch) report(res *result.Result, found bracket) {
	answer := s.tried[found.met]
	res.Rate, res.Speedup = answer.Rate, answer.Speedup
	surelyMissed := 0.0
	for _, traffic := range slices.Sorted(maps.Keys(s.tried)) {
		t := s.tried[traffic]
		res.Tried = append(res.Tried, t.Trial)
		if surelyMissed == 0 && traffic > found.met && t.Verdict == result.Fail && !t.unsettled {
			surelyMissed = traffic
		}
	}
	next, wasTried := s.tried[found.missed]
	switch {
	case !wasTried:
		res.Tell(result.NearlyFull.Warning("the targets are met by nearly any traffic that the servers can carry: %s has no steady state", s.describe(found.missed)))
	case next.Code == result.Overloaded:
		res.Tell(result.NearlyFull.Warning("the targets are met up to the most that the servers can keep up with, but only over this trace: " +
			"a longer one at that load would miss them, so leave room"))
	case next.blind || next.unsettled:
		res.Tell(result.MayImprove.Warning("more traffic may do: %s could not be judged (%s)", s.describe(found.missed), next.Reason))
	}
	note := s.describe(found.met) + " is the most that was shown to meet every target"
	if surelyMissed > 0 {
		note += fmt.Sprintf(", and %v the least that was shown to miss", surelyMissed)
	}
	res.Tell(result.Search.Note("%s", note))
	finish(res, answer, result.Setting{Key: s.name, Value: []byte(strconv.FormatFloat(found.met, 'g', -1, 64))})
}
