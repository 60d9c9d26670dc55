package validate_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// spilling has buffers of 2, and batches that leave from none to more than a buffer over.
func spilling(servers int, p policy.Policy) sim.System {
	sys := simtest.Farm(servers, 0.9, p)
	sys.Clusters[0].Buffer, sys.Arrivals.Batch, sys.Arrivals.Spill = 2, map[int]float64{1: 2, 3: 1, 5: 1}, true
	return sys
}

// census counts the servers with 0, 1 and 2 jobs.
type census [3]int

func (c census) moved(from, to int) census {
	c[from]--
	c[to]++
	return c
}

// shortest returns the chance that the shortest of some draws has a length.
func (c census) shortest(length int, s policy.Sampling) float64 {
	allFrom := func(length int) float64 {
		among, chance := 0, 1.0
		for _, servers := range c[length:] {
			among += servers
		}
		for draw := range s.Draws {
			gone := 0
			if s.Distinct {
				gone = draw
			}
			chance *= float64(max(0, among-gone)) / float64(c[0]+c[1]+c[2]-gone)
		}
		return chance
	}
	return allFrom(length) - allFrom(length+1)
}

// offer visits every outcome of a batch that has some tries.
func (c census) offer(jobs, tries int, s policy.Sampling, rate float64, visit func(to census, lost int, rate float64)) {
	if jobs == 0 || tries == 0 {
		visit(c, jobs, rate)
		return
	}
	for length, servers := range c {
		if fit := min(jobs, 2-length); servers > 0 {
			c.moved(length, length+fit).offer(jobs-fit, tries-1, s, rate*c.shortest(length, s), visit)
		}
	}
}

// spillChain solves the chain of a farm from spilling. It returns the mean and the variance of the queue, and the loss.
func spillChain(t *testing.T, sys sim.System) (queue, variance, loss float64) {
	t.Helper()
	n := sys.Servers()
	s, _ := sys.Sampling()
	var states []census
	number := map[census]int{}
	for one := 0; one <= n; one++ {
		for two := 0; one+two <= n; two++ {
			c := census{n - one - two, one, two}
			number[c], states = len(states), append(states, c)
		}
	}
	offered := sys.Arrivals.Load * float64(n)
	balance, losing := mat.NewDense(len(states), len(states), nil), make([]float64, len(states))
	for from, c := range states {
		jump := func(to census, lost int, rate float64) {
			balance.Set(number[to], from, balance.At(number[to], from)+rate)
			balance.Set(from, from, balance.At(from, from)-rate)
			losing[from] += rate * float64(lost) / offered
		}
		for length := 1; length <= 2; length++ {
			if c[length] > 0 {
				jump(c.moved(length, length-1), 0, float64(c[length]))
			}
		}
		for jobs, weight := range sys.Arrivals.Batch {
			c.offer(jobs, 2, s, offered*weight/(2*1+3+5), jump)
		}
	}
	total := mat.NewVecDense(len(states), nil)
	total.SetVec(0, 1)
	for i := range states {
		balance.Set(0, i, 1)
	}
	var chances mat.VecDense
	require.NoError(t, chances.SolveVec(balance, total))
	for i, c := range states {
		jobs := float64(c[1]+2*c[2]) / float64(n)
		queue += chances.AtVec(i) * jobs
		variance += chances.AtVec(i) * jobs * jobs
		loss += chances.AtVec(i) * losing[i]
	}
	return queue, variance - queue*queue, loss
}

var (
	farmQueue = result.Key{Metric: result.Queue, Group: result.All}
	farmLoss  = result.Key{Metric: result.Loss, Group: result.All}
)

func TestSpillIsSimulatedAsItsChain(t *testing.T) {
	sys := spilling(3, policy.SQ{})
	queue, _, loss := spillChain(t, sys)
	for _, engine := range []sim.Engine{sim.Event, sim.Occupancy} {
		res := simtest.Run(t, sys, sim.Options{Replications: 20, Warmup: 20, Length: 2000, Engine: engine})
		simtest.Near(t, res, farmQueue, queue)
		simtest.Near(t, res, farmLoss, loss)
	}
}

// The chains of three sizes give N × (figure − limit) up to the order 1/N³, by Richardson's extrapolation.
func TestSpillHasTheExpansionOfItsChain(t *testing.T) {
	for name, p := range map[string]policy.Policy{
		"random": policy.Random{}, "sq": policy.Sampling{Draws: 2}, "distinct": policy.Sampling{Draws: 2, Distinct: true},
	} {
		t.Run(name, func(t *testing.T) {
			farm, err := validate.FluidFarm(spilling(100, p))
			require.NoError(t, err)
			limit, err := farm.Steady(t.Context())
			require.NoError(t, err)
			var queueShift, lossShift, spread float64
			for n, weight := range map[int]float64{8: 1. / 3, 16: -2, 32: 8. / 3} {
				queue, variance, loss := spillChain(t, spilling(n, p))
				queueShift += weight * float64(n) * (queue - limit.Queue.Limit)
				lossShift += weight * float64(n) * (loss - limit.Loss.Limit)
				spread += weight * float64(n) * variance
			}
			left := 10. / (8 * 16 * 32) // what it leaves of a 1/N⁴ term of up to 10
			assert.InDelta(t, queueShift, limit.Queue.Shift, left)
			assert.InDelta(t, lossShift, limit.Loss.Shift, left)
			assert.InDelta(t, spread, limit.Queue.Variance, left)
		})
	}
}

func TestSpillUnderRandomIsNeitherExactNorWithoutBias(t *testing.T) {
	sys := spilling(10, policy.Random{})
	theory, err := validate.Predict(t.Context(), sys, validate.Options{})
	require.NoError(t, err)
	for _, row := range theory.Rows {
		assert.NotContains(t, []result.Method{result.Exact, result.Refined2}, row.Method)
	}
	res, err := validate.Run(t.Context(), sys, validate.Options{Sim: sim.Options{Replications: 20, Warmup: 20, Length: 2000}})
	require.NoError(t, err)
	assert.NotEqual(t, result.Fail, res.Verdict)
}

// Round robin over three servers, of which the first is down: every other job meets it.
func TestSpillLeavesADeadServerWithinOneAttempt(t *testing.T) {
	sys := sim.System{
		Clusters: []sim.Cluster{{Servers: 3}}, Policy: policy.RoundRobin{}, Client: &sim.Client{Retries: 1},
		Arrivals:  sim.Arrivals{Trace: &sim.Trace{Times: []float64{1, 2, 3, 4}}, Spill: true},
		Incidents: []sim.Incident{{Servers: []int{0}, Down: true}},
	}
	attempts := result.Key{Metric: result.Attempts, Group: result.All}
	res := simtest.Run(t, sys, sim.Options{Replications: 2})
	assert.Zero(t, simtest.Row(t, res, result.Simulation, farmLoss).Value)
	assert.InDelta(t, 1, simtest.Row(t, res, result.Simulation, attempts).Value, 1e-12)

	// With three of four down, both picks of the first attempt fail, and the retry's second succeeds.
	sys.Clusters[0].Servers, sys.Incidents[0].Servers = 4, []int{0, 1, 2}
	res = simtest.Run(t, sys, sim.Options{Replications: 2})
	assert.Zero(t, simtest.Row(t, res, result.Simulation, farmLoss).Value)
	assert.InDelta(t, 2, simtest.Row(t, res, result.Simulation, attempts).Value, 1e-12)
}

func TestSpillIsRefusedByName(t *testing.T) {
	for name, change := range map[string]func(*sim.System){
		"delay":   func(s *sim.System) { s.Delay = dist.Deterministic{Mean: 0.1} },
		"central": func(s *sim.System) { s.Policy = policy.Central{} },
		"mds":     func(s *sim.System) { s.Policy = policy.MDS{L: 3, K: 2} },
		"pool": func(s *sim.System) {
			s.Clusters[0].Buffer, s.Policy = 0, policy.Pool{Classes: []policy.Class{{Random: 2}}}
		},
		"sizes":  func(s *sim.System) { s.Size = dist.Erlang{Phases: 2} },
		"jsq":    func(s *sim.System) { s.Policy = policy.JSQ{} },
		"client": func(s *sim.System) { s.Client = &sim.Client{Retries: 1} },
	} {
		sys := spilling(4, policy.SQ{})
		sys.Arrivals.Batch = nil
		change(&sys)
		_, err := validate.Predict(t.Context(), sys, validate.Options{})
		assert.ErrorContains(t, err, "arrivals.spill", name)
	}
	_, err := sim.Run(t.Context(), spilling(4, policy.SQ{}), sim.Options{Engine: sim.Direct})
	assert.ErrorContains(t, err, "arrivals.spill")
}
