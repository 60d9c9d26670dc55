package sim_test

import (
	"bytes"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// The response of M/M/1 is exponential with the rate 1 - load.
func TestTailCurveOfMM1(t *testing.T) {
	const load, runs = 0.5, 12
	for _, engine := range []sim.Engine{"direct", "event", "occupancy"} {
		var curves []result.TailCurve
		points := math.MaxInt
		for seed := range uint64(runs) {
			opts := sim.Options{Seed: seed + 1, Engine: engine, Replications: 10, Warmup: 100, Length: 20000}
			res, err := sim.Run(t.Context(), simtest.Farm(1, load, policy.Random{}), opts)
			require.NoError(t, err)
			var stored bytes.Buffer
			require.NoError(t, res.WriteJSON(&stored))
			res, err = result.ReadJSON(&stored)
			require.NoError(t, err)
			curve := res.Effort[0].ResponseTail
			require.Greater(t, len(curve), 12, "it reaches the 99th percentile")
			assert.GreaterOrEqual(t, curve.Share(len(curve)-1)*float64(res.Effort[0].Finished), 100.0)
			p99, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.ResponseP99})
			assert.InEpsilon(t, p99.Value, curve[12], 5e-4, "to its four digits")
			curves, points = append(curves, curve), min(points, len(curve))
		}
		for i := 1; i < points; i++ {
			var times []float64
			for _, curve := range curves {
				times = append(times, curve[i])
			}
			mean, sd := stat.MeanStdDev(times, nil)
			assert.InDelta(t, -math.Log(curves[0].Share(i))/(1-load), mean, 5*sd/math.Sqrt(runs), "%s, point %d", engine, i)
		}
	}
}

func TestTooFewJobsGiveNoTailCurve(t *testing.T) {
	res, err := sim.Run(t.Context(), simtest.Farm(1, 0.5, policy.Random{}), sim.Options{Replications: 2, Warmup: 10, Length: 50})
	require.NoError(t, err)
	assert.Nil(t, res.Effort[0].ResponseTail)
}
