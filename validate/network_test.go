package validate_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

func TestUsersAndWaitingWorkPassAndCatchAFault(t *testing.T) {
	clusters := []sim.Cluster{{Servers: 2, Slots: 2}, {Servers: 3, Speed: 1.5}}
	users := sim.Arrivals{Users: &sim.Users{Count: 14, Think: dist.Deterministic{Mean: 1}}}
	for _, sys := range []sim.System{
		{Arrivals: users, Delay: dist.Exponential{Mean: 0.1}},
		{Arrivals: sim.Arrivals{Users: &sim.Users{Count: 20}}, Discipline: sim.PS, Busy: 0.5, Size: dist.LogNormal{Sigma: 0.7, Mean: 1}},
		{Arrivals: sim.Arrivals{Load: 0.5}, Busy: 0.25},
	} {
		sys.Clusters, sys.Policy = clusters, policy.Random{Weighted: true}
		opts := validate.Options{Sim: sim.Options{Replications: 20, Warmup: 100, Length: 1000}}
		res, err := validate.Run(t.Context(), sys, opts)
		require.NoError(t, err)
		assert.Equal(t, result.Pass, res.Verdict, res.Reasons)

		other := sys
		other.Clusters = []sim.Cluster{{Servers: 2, Slots: 2, Speed: 1.1}, clusters[1]}
		opts.Against = &other
		res, err = validate.Run(t.Context(), sys, opts)
		require.NoError(t, err)
		assert.Equal(t, result.Fail, res.Verdict)
	}
}
