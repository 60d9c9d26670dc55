package sim_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func sharedServer(interruptions float64) policy.Pool {
	return policy.Pool{Classes: []policy.Class{{Servers: []int{0, 2}}, {Servers: []int{1, 2}}}, Interruptions: interruptions}
}

func observed(t *testing.T, sys sim.System, opts sim.Options) [][]sim.Job {
	t.Helper()
	jobs := make([][]sim.Job, opts.Replications)
	opts.Observe = func(run int) func(sim.Job) { return func(j sim.Job) { jobs[run] = append(jobs[run], j) } }
	simtest.Run(t, sys, opts)
	return jobs
}

func TestParallelJobHasTheSumOfItsServersSpeeds(t *testing.T) {
	res, jobs := replay(t, unequal(policy.Pool{Classes: []policy.Class{{Line: 2}}}), []float64{0, 1, 6}, []float64{8, 4, 8})
	require.Len(t, jobs, 3)
	assert.Equal(t, []float64{2, 2, 3, 8}, []float64{jobs[0].End, jobs[1].Start, jobs[1].End, jobs[2].End})
	assert.InDelta(t, math.Log(3./8), value(t, res, result.Key{Metric: result.LogEmpty}), 1e-15)
}

func TestInterruptionsPerJobAreM(t *testing.T) {
	sys := simtest.Farm(3, 0.6, sharedServer(5))
	sys.Size = dist.Erlang{Phases: 2, Mean: 3}
	var counts []float64
	for _, j := range observed(t, sys, sim.Options{Replications: 1, Warmup: 1, Length: 1e5})[0] {
		counts = append(counts, float64(j.Interruptions))
	}
	mean, sd := stat.MeanStdDev(counts, nil)
	assert.InDelta(t, 5, mean, stats.Z(simtest.Alpha)*stat.StdErr(sd, float64(len(counts))))
}

// Theorem 2 of Bonald and Comte, "Balanced Fair Resource Sharing in Computer Clusters".
// With sizes of mean 1, a class's departures per unit time in a state are its mean rate there.
func TestMeanRateGivenTheStateIsBalancedFair(t *testing.T) {
	type change struct {
		time      float64
		class, by int
	}
	const until = 2e5
	for _, m := range []float64{0, 2} {
		sys := sim.System{
			Clusters: []sim.Cluster{{Servers: 1, Speed: 0.5}, {Servers: 2, Speed: 1.5}}, Arrivals: sim.Arrivals{Rate: 2},
			Policy: sharedServer(m), Transient: &sim.Transient{Until: until},
		}
		var changes []change
		for _, j := range observed(t, sys, sim.Options{Replications: 1})[0] {
			changes = append(changes, change{j.Arrival, j.Class, +1}, change{j.End, j.Class, -1})
		}
		slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(a.time, b.time) })
		var state [2]int
		spent, departures := map[[2]int]float64{}, [2]map[[2]int]float64{{}, {}}
		for i, c := range changes {
			if spent[state] += c.time - changes[max(0, i-1)].time; c.by < 0 {
				departures[c.class][state]++
			}
			state[c.class] += c.by
		}
		fair := exact.Pool{
			Clusters: []exact.Cluster{{Servers: 1, Speed: 0.5}, {Servers: 2, Speed: 1.5}},
			Classes:  []exact.Class{{Rate: 1, Servers: []int{0, 2}}, {Rate: 1, Servers: []int{1, 2}}},
		}
		for _, state := range [][2]int{{1, 0}, {0, 2}, {1, 1}, {2, 1}, {1, 2}, {3, 2}} {
			want, err := fair.State(state[:])
			require.NoError(t, err)
			for class, rate := range want.Rates {
				assert.InDelta(t, rate, departures[class][state]/spent[state], stats.Z(simtest.Alpha)*math.Sqrt(rate/spent[state]), "class %d in %v", class, state)
			}
		}
	}
}

func TestPoolRefusesWhatHasNoMeaning(t *testing.T) {
	for want, spoil := range map[string]func(*sim.System){
		"discipline: ps has no meaning": func(s *sim.System) { s.Discipline = sim.PS },
		"buffer: has no meaning":        func(s *sim.System) { s.Clusters[0].Buffer = 2 },
		"classes.0.servers: there is":   func(s *sim.System) { s.Clusters[0].Servers = 2 },
		"classes.0.name":                func(s *sim.System) { s.Clusters[0].Name = "class1" },
		"no steady state: the jobs of":  func(s *sim.System) { s.Arrivals.Load = 1 },
	} {
		sys := simtest.Farm(3, 0.5, sharedServer(0))
		spoil(&sys)
		_, err := sim.Run(t.Context(), sys, sim.Options{})
		require.ErrorContains(t, err, want)
	}
}
