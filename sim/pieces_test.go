package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func TestMDSWithOnePieceIsSQWithoutReplacement(t *testing.T) {
	opts := sim.Options{Replications: 3, Warmup: 10, Length: 100}
	assert.Equal(t, simtest.Run(t, simtest.Farm(30, 0.8, policy.SQ{D: 3, Distinct: true}), opts), simtest.Run(t, simtest.Farm(30, 0.8, policy.MDS{L: 3, K: 1}), opts))
}

func TestForkJoinOfTwo(t *testing.T) {
	for _, p := range []policy.Policy{policy.MDS{L: 2, K: 2}, policy.RRK{L: 2, K: 2}} {
		simtest.Near(t, simtest.Run(t, simtest.Farm(2, 0.6, p), sim.Options{}), response, (12-0.6)/8/(2*0.4))
	}
}

// unequal is two servers on which a job of size 3 takes 1 and 3.
func unequal(p policy.Policy) sim.System {
	return sim.System{Clusters: []sim.Cluster{{Name: "fast", Servers: 1, Speed: 3}, {Name: "slow", Servers: 1}}, Policy: p}
}

func TestFirstCopyFreesBothServersOnce(t *testing.T) {
	res, jobs := replay(t, unequal(policy.RRK{L: 2, K: 1}), []float64{0, 0, 5}, []float64{3, 3, 3})
	assert.Equal(t, []sim.Job{{End: 1, Size: 6}, {Start: 1, End: 2, Size: 6}, {Arrival: 5, Start: 5, End: 6, Size: 6}}, jobs)
	for _, group := range []string{"fast", "slow"} {
		assert.Equal(t, 3./6, value(t, res, result.Key{Metric: result.Tail, Level: 1, Group: group}))
		assert.Equal(t, 4./6, value(t, res, result.Key{Metric: result.Queue, Group: group}))
	}
}

func TestHedgeIsSentOnlyIfTheJobIsLate(t *testing.T) {
	times, sizes := make([]float64, 40), make([]float64, 40)
	for i := range times {
		times[i], sizes[i] = 10*float64(i), 3
	}
	_, jobs := replay(t, unequal(policy.RRK{L: 2, K: 1, Hedge: 1.5}), times, sizes)
	responses := map[float64]int{}
	for _, j := range jobs {
		responses[j.End-j.Arrival]++
	}
	assert.Equal(t, 40, responses[1]+responses[2.5])
	assert.Len(t, responses, 2)
}

func TestRequestThatMeetsFullBuffersIsLostOnce(t *testing.T) {
	sys := simtest.Farm(3, 0, policy.MDS{L: 3, K: 2})
	sys.Clusters[0].Buffer = 1
	res, jobs := replay(t, sys, []float64{0, 0, 0}, []float64{2, 2, 2})
	assert.Len(t, jobs, 1)
	assert.InDelta(t, 2./3, value(t, res, loss), 1e-15)
	assert.Equal(t, 1.0, value(t, res, queue), "the piece that found room is served")
}
