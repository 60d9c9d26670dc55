package sim_test

import (
	"strings"
	"testing"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

func TestPrecisionOf(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 10, Buffer: 4}}, Arrivals: sim.Arrivals{Load: 0.6}, Policy: policy.SQ{}}
	for metric, precision := range map[result.Metric]float64{result.Loss: 0.05, result.Wait: 0.008, result.ResponseP99: 0.008} {
		res, err := sim.Run(t.Context(), sys, sim.Options{Precision: precision, PrecisionOf: metric})
		if err != nil {
			t.Fatal(err)
		}
		row, _ := res.Rows.Find(result.Simulation, result.Key{Metric: metric})
		if !row.High.Valid || row.High.Value > (1+precision)*row.Value || res.Effort[0].Stopped != result.StopPrecision {
			t.Errorf("%s to %v: got %+v, stopped by %s", metric, precision, row, res.Effort[0].Stopped)
		}
	}
}

func TestPrecisionOfWhatIsNotGiven(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 10}}, Arrivals: sim.Arrivals{Load: 0.6}, Policy: policy.SQ{}}
	for metric, want := range map[result.Metric]string{
		"los": "loss", result.Bias: "no metric of a simulation", result.Loss: "gives no loss", "wait_p95": "measure asks for more",
	} {
		_, err := sim.Run(t.Context(), sys, sim.Options{PrecisionOf: metric, Warmup: 1, Length: 10})
		if err == nil || !strings.Contains(err.Error(), "run.precision_of") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", metric, err, want)
		}
	}
}
