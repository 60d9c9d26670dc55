package validate

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func validated(t *testing.T, sys sim.System, against *sim.System) *result.Result {
	t.Helper()
	res, err := Run(t.Context(), sys, Options{Against: against, Tolerance: 0.1, Sim: sim.Options{Replications: 40, Warmup: 200, Length: 8000}})
	require.NoError(t, err)
	return res
}

func verdicts(res *result.Result) map[result.Key]result.Verdict {
	all := map[result.Key]result.Verdict{}
	for _, c := range res.Checks {
		all[c.Key] = c.Verdict
	}
	return all
}

func TestEachDisciplinePassesItsOwnTheoryOnly(t *testing.T) {
	disciplines := []sim.Discipline{sim.FIFO, sim.Priority, sim.Preemptive, sim.SRPT, sim.SJF, sim.PS, sim.LAS}
	for i, discipline := range disciplines {
		t.Run(string(discipline), func(t *testing.T) {
			sys := slotted(0.5, policy.Random{}, sim.Cluster{Servers: 1}, sim.Cluster{Servers: 2, Speed: 1.5})
			sys.Classes = []policy.Class{{Name: "short", Share: 2, Size: dist.Uniform{Min: 0.2, Max: 1}}, {Name: "long", Size: dist.Gamma{Shape: 4, Mean: 2}}}
			sys.Discipline, sys.Measure.Slowdown = discipline, true
			res := validated(t, sys, nil)
			assert.Equal(t, result.Pass, res.Verdict, res.Reasons)
			for _, group := range []string{result.All, "short", "long", "cluster2"} {
				assert.Equal(t, result.Pass, verdicts(res)[result.Key{Metric: result.Response, Group: group}], group)
				assert.Equal(t, result.Pass, verdicts(res)[result.Key{Metric: result.Slowdown, Group: group}], group)
			}
			other := sys
			other.Discipline = disciplines[(i+1)%len(disciplines)]
			assert.Equal(t, result.Fail, validated(t, sys, &other).Verdict)
		})
	}
}

func TestBlindDisciplinesKeepOnlyTheLengths(t *testing.T) {
	for _, p := range []policy.Policy{policy.SQ{D: 2}, policy.Central{}} {
		for _, discipline := range []sim.Discipline{sim.Priority, sim.Preemptive, sim.LAS} {
			sys := slotted(0.8, p, sim.Cluster{Servers: 3, Buffer: 4})
			sys.Discipline, sys.Classes = discipline, []policy.Class{{Size: dist.Exponential{}}, {}}
			res := validated(t, sys, nil)
			assert.Equal(t, result.Pass, res.Verdict, "%T %s %v", p, discipline, res.Reasons)
			if discipline != sim.LAS {
				assert.NotContains(t, verdicts(res), result.Key{Metric: result.ResponseP99, Group: result.All})
				assert.NotContains(t, verdicts(res), result.Key{Metric: result.Response, Group: "class1"})
			}
		}
	}
}

func TestMeasuresOfMM1(t *testing.T) {
	sys := slotted(0.6, policy.Random{}, sim.Cluster{Servers: 2})
	sys.Measure = sim.Measure{Percentiles: []float64{95, 30, 99}, Over: []float64{5}}
	rows := predicted(t, sys).Rows
	for key, want := range map[result.Key]float64{
		{Metric: "response_p95"}: math.Log(20) / 0.4,
		{Metric: "wait_p95"}:     math.Log(12) / 0.4,
		{Metric: "wait_p30"}:     0,
		{Metric: result.ResponseOver, Threshold: result.Some(5)}: math.Exp(-2),
	} {
		for _, method := range []result.Method{result.Exact, result.Fluid} {
			row, found := rows.Find(method, key)
			require.True(t, found, key)
			assert.InDelta(t, want, row.Value, 1e-8, key)
		}
	}
}

func TestMeasuresAreJudgedInEveryClass(t *testing.T) {
	for _, sys := range []sim.System{
		slotted(0.7, policy.Random{}, sim.Cluster{Servers: 2, Slots: 2}),
		slotted(0.8, policy.JSQ{}, sim.Cluster{Servers: 2, Buffer: 5}),
		slotted(0.8, policy.Central{}, sim.Cluster{Servers: 3}),
		slotted(0.8, policy.Central{Room: 6}, sim.Cluster{Servers: 3}),
	} {
		reference := sys
		reference.Classes = []policy.Class{{Share: 3}, {}}
		sys.Classes, sys.Measure = reference.Classes, sim.Measure{Percentiles: []float64{10, 95}, Over: []float64{3, 60}}
		res := validated(t, sys, &reference)
		assert.Equal(t, result.Pass, res.Verdict, res.Reasons)
		for _, key := range []result.Key{{Metric: "wait_p95"}, {Metric: "response_p95"}, {Metric: result.ResponseOver, Threshold: result.Some(3)}} {
			key.Group = "class2"
			assert.Equal(t, result.Pass, verdicts(res)[key], key)
		}
	}
}

func TestWindowsAreNotJudged(t *testing.T) {
	sys := slotted(0.9, policy.SQ{D: 2}, sim.Cluster{Servers: 300, Buffer: 3})
	sys.Transient, sys.Measure.Window = &sim.Transient{Until: 10, At: []float64{5, 10}}, 5
	sys.Classes, sys.Discipline = []policy.Class{{}, {}}, sim.Preemptive
	res, err := Run(t.Context(), sys, Options{Sim: sim.Options{Replications: 200}})
	require.NoError(t, err)
	assert.Equal(t, result.Pass, res.Verdict, res.Reasons)
	window := result.Key{Metric: result.Loss, Group: result.All, Time: result.Some(5)}
	_, simulated := res.Rows.Find(result.Simulation, window)
	assert.True(t, simulated)
	assert.NotContains(t, verdicts(res), window)
}

func TestJobsWithNoTheory(t *testing.T) {
	for why, change := range map[string]func(*sim.System){
		"arrivals.bursts":      func(s *sim.System) { s.Arrivals.Bursts = &sim.Bursts{Factors: []float64{1, 4}, Stays: []float64{4, 1}} },
		"servers of their own": func(s *sim.System) { s.Classes = []policy.Class{{Ring: 2}} },
		"atoms":                func(s *sim.System) { s.Discipline, s.Size = sim.SJF, dist.Deterministic{} },
		"one exponential size": func(s *sim.System) { s.Discipline, s.Size, s.Policy = sim.LAS, dist.Gamma{Shape: 2}, policy.SQ{D: 2} },
	} {
		sys := slotted(0.5, policy.Random{}, sim.Cluster{Servers: 4})
		change(&sys)
		_, err := Predict(t.Context(), sys, Options{})
		assert.ErrorIs(t, err, ErrNoTheory)
		assert.ErrorContains(t, err, why)
	}
}

func TestListedServersCannotBeResized(t *testing.T) {
	sys := slotted(0.5, policy.JSQ{}, sim.Cluster{Servers: 4})
	sys.Classes = []policy.Class{{}, {Name: "pinned", Servers: []int{0, 1}}}
	_, err := sys.WithServers(8)
	assert.ErrorContains(t, err, "pinned lists its servers")
}
