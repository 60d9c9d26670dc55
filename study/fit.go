package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

// Fit finds the farm behind the log of one case from [FromFile], and replays the log on it.
// The result's Scenario is that farm. Its Verdict is pass if the fit can be believed, and
// only then has it rows of the metric [result.Capacity].
func Fit(ctx context.Context, sweep Sweep, opts Options) (*result.Result, error) {
	if err := cmp.Or(sweep.check(true), opts.check()); err != nil {
		return nil, err
	}
	from, isFile := sweep.source.(fileSource)
	if !isFile {
		return nil, errors.New("a fit reads a log, so its case must come from FromFile; package fit takes columns")
	}
	given, err := from.file.Case(0)
	if err != nil {
		return nil, err
	}
	logged, err := given.Logged()
	if err != nil {
		return nil, err
	}
	f := fitting{logged, logged.Case.System, logged.Case.Options}
	f.opts.Workers, f.opts.Memory, f.opts.Progress = opts.Workers, opts.Memory, opts.Progress
	res, err := f.replay(ctx)
	if err != nil {
		return nil, logged.Case.Locate(err)
	}
	res.Scenario, res.TimeUnit, res.Fit = logged.Scenario, logged.Case.TimeUnit, f.summary()
	res.SetNotices(slices.Concat(logged.Case.Notices, res.Notices.Without(result.Unexplained, result.Traffic)))
	res.Verdict, res.Reasons = result.Inconclusive, logged.Doubts
	if res.Reasons == nil {
		res.Reasons = f.misfit(res.Rows)
	}
	if res.Reasons != nil {
		return res, nil
	}
	res.Verdict, res.Rows = result.Pass, append(res.Rows, f.capacity())
	res.Rows.Sort()
	res.Fit.Curve, err = f.curve(ctx)
	return res, err
}

// fitting is one call of Fit.
type fitting struct {
	*scenario.Logged
	sys  sim.System
	opts sim.Options
}

const (
	// mostApart is the largest farm whose servers get rows of their own.
	mostApart = 60
	// jobsToReplay bounds the work of the replay, and jobsForCurve that of each point of the curve.
	jobsToReplay = 1_000_000
	jobsForCurve = 100_000
)

// replay simulates the logged farm, with each of its servers as a group.
func (f fitting) replay(ctx context.Context) (*result.Result, error) {
	if slices.Contains(f.Doubts, scenario.NoPolicy) {
		return new(result.Result), nil
	}
	sys, opts := f.sys, f.opts
	opts.Replications = cmp.Or(opts.Replications, max(2, min(20, jobsToReplay/len(sys.Arrivals.Trace.Times))))
	if len(f.Servers) > 1 && len(f.Servers) <= mostApart && len(sys.Clusters) == len(f.Clusters(false)) && sys.Incidents == nil {
		sys.Clusters = f.Clusters(true)
	}
	trace, fitted := *sys.Arrivals.Trace, sys.Fitted()
	fitted.Doubts, trace.Fitted, sys.Arrivals.Trace = nil, &fitted, &trace
	res, err := sim.Run(ctx, sys, opts)
	if err != nil || len(sys.Clusters) != len(f.Servers) || len(f.Servers) == 1 {
		return res, err
	}
	for i, server := range f.Servers {
		times := slices.Sorted(slices.Values(f.Responses[server]))
		if len(times) == 0 {
			continue
		}
		for metric, value := range map[result.Metric]float64{result.Response: stat.Mean(times, nil), result.ResponseP99: stat.Quantile(0.99, stat.Empirical, times, nil)} {
			res.Rows = append(res.Rows, result.Row{Key: result.Key{Metric: metric, Group: sys.Clusters[i].Name}, Method: result.Measured, Value: value})
		}
	}
	res.Rows.Sort()
	return res, nil
}

func (f fitting) summary() *result.Fit {
	times := f.sys.Arrivals.Trace.Times
	summary := &result.Fit{Servers: len(f.Servers)}
	if span := times[len(times)-1] - times[0]; span > 0 {
		summary.Rate = float64(len(times)-1) / span
	}
	if users := f.sys.Arrivals.Users; users != nil {
		summary.Users = users.Count
	}
	for _, r := range f.Readings {
		text := r.String()
		if r.Endless {
			text = "no limit on the requests at once"
		}
		summary.Models = append(summary.Models, text)
	}
	return summary
}

// misfit returns a reason to doubt a replay that is far from what was measured. A farm that
// changed its size, or had a server that failed fast, is not the one that is replayed.
func (f fitting) misfit(rows result.Rows) []string {
	const mostOff = 0.2
	key := result.Key{Metric: result.Response}
	simulated, found := rows.Find(result.Simulation, key)
	measured, _ := rows.Find(result.Measured, key)
	if !found || f.Fewest < f.Most || f.Failing != nil {
		return nil
	}
	// The log is a single run, which has more chance in it than the mean of many.
	chance := 15 * simulated.StdErr.Value
	low, high := cmp.Or(simulated.Low.Value, simulated.Value)-chance, cmp.Or(simulated.High.Value, simulated.Value)+chance
	if measured.Value >= low*(1-mostOff) && measured.Value <= high*(1+mostOff) {
		return nil
	}
	return []string{fmt.Sprintf("the replay gives a mean response of %.3g where the log has %.3g, so the balancer is not as the farm has it: "+
		"state policy, with any weights, and view.dispatchers if several balancers or workers wrote the log", simulated.Value, measured.Value)}
}

func (f fitting) capacity() result.Row {
	row := result.Row{Key: result.Key{Metric: result.Capacity, Group: result.All}, Method: result.ByFit, Value: f.Readings[0].Capacity, Low: result.Some(f.Low)}
	if !math.IsInf(f.High, 1) {
		row.High = result.Some(f.High)
	}
	return row
}

// curve simulates the middle of the log with less and more traffic.
func (f fitting) curve(ctx context.Context) (curve []result.Trial, err error) {
	whole := f.sys.Arrivals.Trace
	from := max(0, len(whole.Times)-jobsForCurve) / 2
	to := min(len(whole.Times), from+jobsForCurve)
	sys := sim.System{Clusters: f.sys.Clusters, Discipline: f.sys.Discipline, Busy: f.sys.Busy, Policy: f.sys.Policy, View: f.sys.View}
	if f.Policy != nil { // a stated one may need keys or classes
		sys.Policy = f.Policy
	}
	sys.Arrivals.Trace = partOf(whole, from, to)
	span := whole.Times[to-1] - whole.Times[from]
	opts := sim.Options{Seed: f.opts.Seed, Replications: max(2, min(10, 2*jobsForCurve/(to-from))), Workers: f.opts.Workers, Memory: f.opts.Memory}
	for _, load := range []float64{0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95} {
		trial := result.Trial{Servers: len(f.Servers), Rate: load * f.Readings[0].Capacity}
		if users := f.sys.Arrivals.Users; users != nil {
			trial.Rate, trial.Users = 0, max(1, int(2*load*float64(users.Count)))
			sys.Arrivals.Users = &sim.Users{Count: trial.Users, Think: users.Think}
		} else {
			for i, at := range whole.Times[from:to] {
				sys.Arrivals.Trace.Times[i] = (at - whole.Times[from]) * float64(to-from-1) / (span * trial.Rate)
			}
		}
		res, err := sim.Run(ctx, sys, opts)
		if err != nil {
			return nil, err
		}
		trial.Rows = res.Rows.Where(func(r result.Row) bool {
			return r.Group == result.All && (r.Metric == result.Response || r.Metric == result.ResponseP99)
		})
		curve = append(curve, trial)
	}
	return curve, nil
}

// partOf returns some jobs of a fitted trace, with times of their own.
func partOf(whole *sim.Trace, from, to int) *sim.Trace {
	fitted := *whole.Fitted
	part := &sim.Trace{Times: slices.Clone(whole.Times[from:to]), Sizes: whole.Sizes[from:to], Fitted: &fitted}
	if whole.Outside != nil {
		part.Outside = whole.Outside[from:to]
	}
	if whole.Keys != nil {
		part.Keys = whole.Keys[from:to]
	}
	fitted.Rivals = slices.Clone(fitted.Rivals)
	for i := range fitted.Rivals {
		fitted.Rivals[i].Sizes = fitted.Rivals[i].Sizes[from:to]
	}
	return part
}
