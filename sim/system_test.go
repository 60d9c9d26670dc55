package sim_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

func TestADelayMeansTheBalancersOwnCount(t *testing.T) {
	opts := sim.Options{Replications: 2, Warmup: 10, Length: 100}
	delayed := func(p policy.Policy, dispatchers int) sim.System {
		sys := simtest.Farm(5, 0.5, p)
		sys.Delay, sys.View.Dispatchers = dist.Exponential{Mean: 0.2}, dispatchers
		return sys
	}
	waitOf := func(sys sim.System) float64 { return value(t, simtest.Run(t, sys, opts), wait) }
	for _, p := range []policy.Policy{policy.JSQ{}, policy.SQ{}, policy.JIQ{}, policy.PeakEWMA{}} {
		assert.Equal(t, waitOf(delayed(p, 1)), waitOf(delayed(p, 0)))
		assert.NotEqual(t, waitOf(delayed(p, 1)), waitOf(delayed(p, sim.TrueLengths)))
	}
	for _, p := range []policy.Policy{policy.Random{}, policy.LeastWork{}} {
		assert.Equal(t, waitOf(delayed(p, 0)), waitOf(delayed(p, sim.TrueLengths)))
		assert.NotContains(t, delayed(p, 0).Features(), "view.dispatchers")
	}
	require.NoError(t, delayed(policy.Central{}, 0).CheckStable())
	assert.ErrorContains(t, delayed(policy.Central{}, sim.TrueLengths).CheckStable(), "view.dispatchers")
}

func TestPeakEWMADecaysByServiceTimes(t *testing.T) {
	sys := simtest.Farm(10, 0.7, policy.PeakEWMA{})
	sys.Clusters[0].Speed, sys.Clusters[0].Slots, sys.Size = 0.001, 4, dist.Exponential{Mean: 0.002}
	d, _ := sys.Description()
	assert.InDelta(t, 20, d.Memory, 1e-9)
}

func TestTimesOutOfScaleAreRefused(t *testing.T) {
	for _, x := range []float64{1e-308, 1e308} {
		for key, spoil := range map[string]func(*sim.System){
			"view.refresh":     func(s *sim.System) { s.View.Refresh = x },
			"policy.decay":     func(s *sim.System) { s.Policy = policy.PeakEWMA{Decay: x} },
			"policy.hedge":     func(s *sim.System) { s.Policy = policy.RRK{L: 2, K: 1, Hedge: x} },
			"health":           func(s *sim.System) { s.Health = &x },
			"incidents.0.from": func(s *sim.System) { s.Incidents = []sim.Incident{{From: x, Down: true}} },
			"measure.window":   func(s *sim.System) { s.Measure.Window = x },
			"profile.period":   func(s *sim.System) { s.Arrivals.Profile = dist.Sine{Amplitude: 1, Period: x} },
			"profile.steps.0":  func(s *sim.System) { s.Arrivals.Profile = dist.Steps{Steps: []dist.Step{{Time: x}}} },
		} {
			sys := simtest.Farm(4, 0.5, policy.JSQ{})
			sys.Transient = &sim.Transient{Until: 10}
			spoil(&sys)
			_, err := sys.Resolve()
			assert.ErrorContains(t, err, key)
		}
	}
}

func TestWaitsThatRoundServicesAwayAreRefused(t *testing.T) {
	for key, spoil := range map[string]func(*sim.System){
		"delay": func(s *sim.System) { s.Delay = dist.Deterministic{Mean: 1e17} },
		"client.backoff": func(s *sim.System) {
			s.Client = &sim.Client{Timeout: dist.Deterministic{Mean: 1}, Retries: 1, Backoff: 1e17}
		},
	} {
		sys := simtest.Farm(4, 0.5, policy.JSQ{})
		sys.Transient = &sim.Transient{Until: 10}
		spoil(&sys)
		_, err := sim.Run(t.Context(), sys, sim.Options{Replications: 2})
		assert.ErrorContains(t, err, key+": the clock")
	}
}

func TestTheFastestRefreshShowsTheTrueLengths(t *testing.T) {
	sys := simtest.Farm(4, 0.8, policy.SQ{})
	sys.Transient = &sim.Transient{Until: 200}
	opts := sim.Options{Replications: 2, Engine: sim.Engine("event"), NoControls: true}
	want := value(t, simtest.Run(t, sys, opts), response)
	sys.View.Refresh = 1e-18
	assert.InDelta(t, want, value(t, simtest.Run(t, sys, opts), response), 1e-9)
}

// clockWatcher keeps its view, and notes the time of each call that it gets.
type clockWatcher struct {
	view  policy.View
	times map[string][]float64
}

func (w *clockWatcher) note(call string) {
	if w.view != nil {
		w.times[call] = append(w.times[call], w.view.Now())
	}
}

func (w *clockWatcher) Pick(view policy.View) int {
	w.view = view
	return 0
}

func (w *clockWatcher) Changed(_, _, _ int) { w.note("changed") }

func (w *clockWatcher) Finished(int, float64, float64) { w.note("finished") }

// clockHolder holds a job while its one server has another.
type clockHolder struct{ *clockWatcher }

func (h clockHolder) Room() int { return math.MaxInt }

func (h clockHolder) HasPlace() bool {
	h.note("asked")
	return h.view == nil || h.view.Len(0) == 0
}

type clockExcluder struct{ *clockWatcher }

func (e clockExcluder) Use(view policy.View, _ []int) {
	e.view = view
	e.note("use")
}

func TestAKeptViewTellsThePresentTime(t *testing.T) {
	type calls = map[string][]float64
	plain := calls{"changed": {1, 2, 4, 6}, "finished": {4, 6}}
	down := func(s *sim.System) {
		s.Incidents, s.Health = []sim.Incident{{From: 0.5, Servers: []int{2}, Down: true}}, new(0.25)
	}
	for name, c := range map[string]struct {
		change func(*sim.System)
		as     func(*clockWatcher) policy.Picker
		want   calls
	}{
		"plain":     {change: func(*sim.System) {}, want: plain},
		"own count": {change: func(s *sim.System) { s.View.Dispatchers = 1 }, want: plain},
		"station":   {change: func(s *sim.System) { s.Discipline = sim.SJF }, want: plain},
		"general":   {change: func(s *sim.System) { s.Client = &sim.Client{} }, want: plain},
		"stand-in":  {change: down, want: calls{"changed": {2}, "finished": {4, 6}}}, // it catches up before a pick
		"delay":     {change: func(s *sim.System) { s.Delay = dist.Deterministic{Mean: 0.25} }, want: calls{"changed": {1, 2, 4.5, 6.5}, "finished": {4.5, 6.5}}},
		"timeout": {change: func(s *sim.System) {
			s.View.Dispatchers, s.Client = 1, &sim.Client{Timeout: dist.Deterministic{Mean: 3.5}}
		}, want: calls{"changed": {1, 2, 4, 5.5}, "finished": {4, 5.5}}},
		"refresh": {change: func(s *sim.System) { s.View.Refresh = 2.5 }, want: calls{"changed": {2.5, 5}, "finished": {4, 6}}},
		"holder": {change: func(*sim.System) {}, as: func(w *clockWatcher) policy.Picker { return clockHolder{w} },
			want: calls{"changed": {1, 4, 4, 6}, "finished": {4, 6}, "asked": {2, 4}}},
		"excluder": {change: down, as: func(w *clockWatcher) policy.Picker { return clockExcluder{w} },
			want: calls{"changed": {1, 2, 4, 6}, "finished": {4, 6}, "use": {1}}},
	} {
		got := calls{}
		sys := simtest.Farm(3, 0, maker(func(policy.Farm) policy.Picker {
			w := &clockWatcher{times: got}
			if c.as != nil {
				return c.as(w)
			}
			return w
		}))
		sys.Arrivals = sim.Arrivals{Trace: &sim.Trace{Times: []float64{1, 2}, Sizes: []float64{3, 2}}}
		c.change(&sys)
		simtest.Run(t, sys, sim.Options{Replications: 1})
		assert.Equal(t, c.want, got, name)
	}
}

type (
	firstServer struct{}
	misheard    struct{ firstServer }
	halfHolder  struct{ firstServer }
)

func (firstServer) Pick(policy.View) int { return 0 }

func (misheard) Finished(int, float64) {}

func (halfHolder) HasPlace() bool { return true }

type pointerWatcher struct{ firstServer }

func (*pointerWatcher) Changed(_, _, _ int) {}

func TestAMethodThatWouldNeverBeCalledIsRefused(t *testing.T) {
	for want, picker := range map[string]policy.Picker{
		"Finished(int, float64, float64)": misheard{}, "Room() int": halfHolder{}, "Changed(int, int, int)": pointerWatcher{},
	} {
		_, err := simtest.Farm(2, 0.1, only(picker)).Resolve()
		assert.ErrorContains(t, err, want)
	}
}
