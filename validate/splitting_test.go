package validate_test

import (
	"testing"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func TestARareLossIsJudged(t *testing.T) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 16, Buffer: 1}}, Arrivals: sim.Arrivals{Rate: 3}, Policy: policy.JSQ{}}
	busier := sys
	busier.Arrivals.Rate = 3.15 // which loses 1.9 times as much
	for want, against := range map[result.Verdict]*sim.System{result.Pass: nil, result.Fail: &busier} {
		opts := sim.Options{PrecisionOf: result.Loss, Replications: 10, Warmup: 20, Length: 100}
		res, err := validate.Run(t.Context(), sys, validate.Options{Sim: opts, Against: against})
		if err != nil {
			t.Fatal(err)
		}
		var got result.Check
		for _, check := range res.Checks {
			if check.Metric == result.Loss {
				got = check
			}
		}
		if got.Verdict != want || got.Against != result.Exact {
			t.Errorf("got %+v, want %s", got, want)
		}
	}
}
