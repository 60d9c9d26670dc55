// Package plan finds the fewest servers that meet some targets at a system's total
// arrival rate, or the most traffic that meets them on its servers.
package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// ErrUnreachable is wrapped by the errors about a target that no number of servers meets.
var ErrUnreachable = errors.New("no number of servers meets the target")

// ErrInconclusive is wrapped by the errors about a search that has no answer, although the targets may be met.
var ErrInconclusive = errors.New("neither theory nor simulation can show")

// cure is the advice for a search that is inconclusive.
const cure = "loosen the target, or raise run.replications or the length of the run"

// lightest is the load below which more servers, or less traffic, are taken to change nothing.
const lightest = 1e-4

type search struct {
	sys       sim.System
	of        string // the service whose servers are sought, or "" for the top level
	opts      sim.Options
	targets   []Target
	tried     map[int]trial  // by the number of servers
	answer    int            // the fewest servers that passed, or 0
	best      *result.Result // their simulation, unless they passed without one
	predicted map[candidate]result.Rows
	// change names how sys differs from the case as given, beyond its servers and its rate.
	change string
	// inexactFrom is the fewest servers for which theory was seen to have no exact answer.
	inexactFrom int
	// unreachable is wrapped by the errors about a target that is out of reach.
	unreachable error
	// undisturbed lets a metastable farm pass.
	undisturbed bool
	// lighter says that sys has less traffic than the case as given.
	lighter bool
}

func newSearch(sys sim.System, targets []Target, opts sim.Options) (*search, error) {
	measure, lacked := measuring(sys.Measure, targets)
	change := ""
	if lacked {
		change = fmt.Sprint(measure)
	}
	sys.Measure = measure
	if err := CheckFitted(sys); err != nil {
		return nil, err
	}
	sys, err := sys.Resolve()
	return &search{
		sys: sys, opts: opts, change: change, targets: targets, tried: map[int]trial{},
		predicted: map[candidate]result.Rows{}, inexactFrom: math.MaxInt, unreachable: ErrUnreachable,
	}, err
}

// Find returns the simulation of the fewest servers whose exact figures or intervals meet
// every target, with the sizes that it tried. It takes more servers never to be worse. They are
// those of the service that is named, if one is.
func Find(ctx context.Context, sys sim.System, of string, targets []Target, opts sim.Options) (*result.Result, error) {
	s, err := newSearch(sys, targets, opts)
	if err != nil {
		return nil, err
	}
	s.of = of
	if err := s.checkSized(); err != nil {
		return nil, err
	}
	if _, err := s.withServers(s.farmIn(s.sys).Servers()); err != nil {
		return nil, err
	}
	if err := checkListed(s.sys); err != nil {
		return nil, err
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	if err := cmp.Or(s.checkHashing(), s.checkFloors(ctx)); err != nil {
		return nil, err
	}
	if err := s.findServers(ctx); err != nil {
		return nil, err
	}
	res, err := s.report(ctx)
	if err == nil && s.tried[s.answer-1].Code == result.Metastable {
		calm := *s
		calm.undisturbed, calm.tried, calm.answer = true, map[int]trial{}, 0
		if calm.findServers(ctx) == nil && calm.answer < s.answer {
			res.Tell(result.CalmAnswer.Note("%d servers meet the targets for as long as nothing disturbs them, but a storm of retries on fewer than %d never ends",
				calm.answer, s.answer))
		}
	}
	return res, cmp.Or(err, ctx.Err())
}

// findServers searches until it has the answer, or says why there is none.
func (s *search) findServers(ctx context.Context) error {
	busy := s.byItself().busyServers()
	// The search ends at the lightest load, or at the most servers that an engine is likely to take.
	most := int(min(max(busy, s.byItself().jobsUnderWay(busy), 1)/lightest, max(limit.ListedServers, 100*busy), limit.Servers))
	most = max(most, lastListed(s.sys))
	guess, predicted := s.guess(ctx, busy, most)
	stride := guess / 8
	if predicted { // the theory is seldom far off
		stride = guess / 100
	}
	lasting, _ := fewest(guess, stride, most, func(n int) (bool, error) {
		sys, err := s.withServers(n)
		return err == nil && s.checkLasts(ctx, sys) == nil, nil
	})
	if lasting > guess {
		guess, stride = lasting, 1
	}
	servers, err := fewest(guess, stride, most, func(n int) (bool, error) { return s.try(ctx, n) })
	if err == nil && s.answer == 0 {
		return s.whyNone(s.tried[min(servers, most)], busy)
	}
	return err
}

// whyNone explains a search that ended at a trial with no size that passed. Only a
// figure that misses its target shows that the target is out of reach.
func (s *search) whyNone(last trial, busy float64) error {
	if last.Verdict == result.Fail && !last.unsettled {
		return fmt.Errorf("%w: even %d servers, at a load of %.2g, do not meet it (%s)", ErrUnreachable, last.Servers, busy/float64(last.Servers), last.Reason)
	}
	missed := 0
	for n, t := range s.tried {
		if t.Verdict == result.Fail && !t.unsettled && n < last.Servers {
			missed = max(missed, n)
		}
	}
	known := ""
	if missed > 0 {
		known = fmt.Sprintf("%d are too few, and ", missed)
	}
	return fmt.Errorf("%w how many servers meet the target: %swith %d there is no exact answer to go by, "+
		"and the simulation gives no verdict (%s); %s", ErrInconclusive, known, last.Servers, last.Reason, cure)
}

// fewest returns the least n up to most that meets, or most+1. It strides out from
// a guess, ever further, until the answer is bracketed, and then halves.
func fewest(guess, stride, most int, meets func(n int) (bool, error)) (int, error) {
	low, high := 0, most+1 // low fails and high meets
	n := min(max(guess, 1), most)
	stride = max(stride, 1)
	for high-low > 1 {
		met, err := meets(n)
		if err != nil {
			return 0, err
		}
		if met {
			high = n
		} else {
			low = n
		}
		switch {
		case low == 0: // nothing has failed yet
			n = max(high-stride, high/2)
		case high > most: // nothing has met yet, and the way up may be long
			n = min(low+stride, most)
			stride = min(2*stride, most)
		default:
			n = (low + high) / 2
		}
		stride = min(2*stride, most)
	}
	return high, nil
}

// capacity returns the work that the farm as given can do in a unit of time.
func (s *search) capacity() float64 { return traits.Capacity(s.sys.Clusters) / cmp.Or(s.sys.Busy, 1) }

// busyServers returns the servers that the work would just fill. With a profile or
// bursts it is only a mean, and the search strides up from it to what the peak needs.
func (s *search) busyServers() float64 {
	speed := s.capacity() / float64(s.sys.Servers())
	size := s.sys.Sizes().Moment(1) * traits.MeanBatch(s.sys.Arrivals)
	trace := s.sys.Arrivals.Trace
	if s.sys.Arrivals.Users != nil {
		return unhinderedRate(s.sys, s.fastestRate()) * meanSize(s.sys) / speed
	}
	if trace == nil {
		return s.sys.Arrivals.Rate * size / speed
	}
	if trace.Sizes != nil {
		size = stat.Mean(trace.Sizes, nil)
	}
	// A trace whose jobs all come at once still lasts as long as one of them.
	span := max(trace.Times[len(trace.Times)-1], size/speed)
	return float64(len(trace.Times)) * size / speed / span
}

// jobsUnderWay returns how many jobs there would be in service or on the network if none
// waited. With slots or a delay, they still meet in a farm whose load is very light.
func (s *search) jobsUnderWay(busy float64) float64 {
	work := busy * s.capacity() / float64(s.sys.Servers())
	jobs := work / s.fastestRate()
	if s.sys.Delay != nil {
		jobs *= 1 + 2*s.sys.Delay.Moment(1)/s.ownTime(jobsOf(s.sys, result.All), 0)
	}
	return jobs
}

// sized returns the system with n servers, or why so few cannot even be run.
func (s *search) sized(n int) (sim.System, error) {
	sys, err := s.withServers(n)
	if err == nil {
		_, err = sys.Resolve()
	}
	if err == nil && sys.Transient == nil {
		err = sys.CheckStable()
	}
	return sys, err
}

func (s *search) report(ctx context.Context) (*result.Result, error) {
	servers := s.answer
	sys, err := s.withServers(servers)
	if err != nil {
		return nil, err
	}
	res, err := s.figures(ctx, sys, s.best)
	if err != nil {
		return nil, fmt.Errorf("with %d servers: %w", servers, err)
	}
	res.Servers = servers
	for _, n := range slices.Sorted(maps.Keys(s.tried)) {
		res.Tried = append(res.Tried, s.tried[n].Trial)
	}
	for _, t := range slices.Backward(res.Tried) {
		if t.Servers < servers && s.tried[t.Servers].blind {
			res.Tell(result.MayImprove.Warning("fewer servers may do: %d could not be judged (%s)", t.Servers, t.Reason))
			break
		}
	}
	explainListed(res, sys)
	finish(res, s.tried[servers], result.Setting{Key: "servers", Value: []byte(strconv.Itoa(servers))})
	if s.of != "" {
		res.Tell(result.Search.Note("the servers are those of the service %s", s.of))
	}
	if clusters := s.farmIn(sys).Clusters; len(clusters) > 1 {
		for _, c := range clusters {
			res.Tell(result.Search.Note("cluster %s gets %d servers", c.Name, c.Servers))
		}
	}
	return res, nil
}

// finish adds to the simulation of the answer what its trial went by, and labels its rows.
func finish(res *result.Result, answer trial, label result.Setting) {
	for _, row := range answer.Rows {
		_, listed := res.Rows.Find(row.Method, row.Key)
		if row.Method == result.Exact && !listed {
			res.Rows = append(res.Rows, row)
			res.Tell(result.Search.Note("%s was judged by its exact value", row.Label()))
		}
	}
	if label.Key == "speedup" { // the log's windows are not the answer's
		res.Rows = res.Rows.Where(func(row result.Row) bool { return row.Method != result.Measured || !row.Time.Valid })
	}
	res.Rows.Sort()
	for i := range res.Rows {
		res.Rows[i].Case = result.Case{label}
	}
	if res.Effort[0].Replications == 1 {
		res.Tell(result.NoInterval.Warning("one replication gives no intervals, so the targets were judged by its own values"))
	}
}
