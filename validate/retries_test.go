package validate_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func retrying(servers int, load, timeout float64, retries int) sim.System {
	sys := simtest.Farm(servers, load, policy.SQ{})
	sys.Client = &sim.Client{Timeout: dist.Deterministic{Mean: timeout}, Retries: retries, Backoff: 1}
	return sys
}

func TestImpatientJobsInOneLine(t *testing.T) {
	line := func(patience float64) sim.System {
		sys := simtest.Farm(10, 1.1, policy.Central{})
		sys.Client = &sim.Client{Timeout: dist.Exponential{Mean: patience}, Cancel: true}
		return sys
	}
	res := validate.Require(t, line(5), validate.Options{})
	for _, metric := range []result.Metric{result.Held, result.Loss, result.Response, result.Wait} {
		assert.Equal(t, result.Pass, checkOf(t, res, result.Key{Metric: metric, Group: result.All}).Verdict, metric)
	}
	assert.Equal(t, result.Fail, run(t, line(5), validate.Options{Against: new(line(6))}).Verdict)
}

func TestRetriesMeetTheirFixedPoint(t *testing.T) {
	opts := validate.Options{Sim: sim.Options{Replications: 20, Warmup: 40, Length: 150}, Tolerance: 0.15}
	sys := retrying(250, 0.45, 3, 1)
	res := validate.Require(t, sys, opts)
	for _, metric := range []result.Metric{result.Loss, result.Attempts, result.Response} {
		check := checkOf(t, res, result.Key{Metric: metric, Group: result.All})
		assert.Equal(t, result.Pass, check.Verdict, metric)
		assert.Equal(t, result.Fluid, check.Against, metric)
	}
	assert.InEpsilon(t, 1.088748351, checkOf(t, res, result.Key{Metric: result.Attempts, Group: result.All}).Predicted, 1e-8)
	opts.Against = new(retrying(250, 0.45, 3.5, 1))
	assert.Equal(t, result.Fail, run(t, sys, opts).Verdict)
}

func TestTheMetastableRangeIsReal(t *testing.T) {
	storms, err := validate.Metastable(t.Context(), retrying(50, 0.5, 8, 3))
	require.NoError(t, err)
	// atEnd returns the queue and the attempts, long after a start with some jobs at each server.
	atEnd := func(load float64, start int) (jobs, attempts float64) {
		const until = 1000
		sys := retrying(50, load, 8, 3)
		sys.Transient, sys.Measure.Window = &sim.Transient{Until: until, At: []float64{until}, Start: start}, until/4
		res := simtest.Run(t, sys, sim.Options{Replications: 4})
		last := func(metric result.Metric) float64 {
			return simtest.Row(t, res, result.Simulation, result.Key{Metric: metric, Group: result.All, Time: result.Some(until)}).Value
		}
		return last(result.Queue), last(result.Attempts)
	}
	inside, below := 1.1*storms.Recovers, 0.9*storms.Recovers
	for _, calm := range []struct {
		load  float64
		start int
	}{{inside, 0}, {below, 40}} {
		jobs, attempts := atEnd(calm.load, calm.start)
		assert.Less(t, jobs, 1.0, calm)
		assert.Less(t, attempts, 1.01, calm)
	}
	// The queues grow by a tenth of a job in each unit of time, less what the first backoffs put off.
	jobs, attempts := atEnd(inside, 40)
	assert.Greater(t, jobs, 100.0)
	assert.InDelta(t, 4, attempts, 0.01)
}

func TestTheoryWarnsOfStorms(t *testing.T) {
	about := func(res *result.Result) []result.Code {
		return slices.DeleteFunc(simtest.Said(res), func(c result.Code) bool { return c != result.Metastable && c != result.MayBeMetastable })
	}
	solve := func(sys sim.System) []result.Code {
		res, err := validate.Predict(t.Context(), sys, validate.Options{})
		require.NoError(t, err)
		return about(res)
	}
	sys := retrying(100, 0.5, 8, 3)
	solved := solve(sys)
	assert.Equal(t, []result.Code{result.Metastable}, solved)
	assert.Equal(t, solved, about(run(t, sys, validate.Options{Sim: sim.Options{Replications: 3, Warmup: 20, Length: 20}})))
	assert.Empty(t, solve(retrying(100, 0.2, 8, 3)))

	_, err := validate.Predict(t.Context(), retrying(100, 0.92, 8, 3), validate.Options{})
	require.ErrorIs(t, err, sim.ErrNoSteadyState)
}

func TestOtherClientsAreRefusedByName(t *testing.T) {
	for name, change := range map[string]func(*sim.System){
		"client.budget":  func(s *sim.System) { s.Client.Budget = 0.1 },
		"client.cancel":  func(s *sim.System) { s.Client.Cancel = true },
		"client.timeout": func(s *sim.System) { s.Client.Timeout = dist.Exponential{} },
		"client.retries": func(s *sim.System) { s.Policy = policy.Central{} },
		"discipline ps":  func(s *sim.System) { s.Discipline = sim.PS },
		"incidents": func(s *sim.System) {
			s.Client, s.Transient, s.Incidents = nil, &sim.Transient{Until: 10}, []sim.Incident{{From: 1, Speed: 0.5}}
		},
	} {
		sys := retrying(100, 0.5, 8, 3)
		change(&sys)
		_, err := validate.Predict(t.Context(), sys, validate.Options{})
		require.ErrorIs(t, err, validate.ErrNoTheory, name)
		assert.ErrorContains(t, err, name)
	}
}
