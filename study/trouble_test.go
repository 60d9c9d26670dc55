package study_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

// impatient has jobs that never wait, and so time out with the chance 1/e.
func impatient(retries int) sim.System {
	sys := simtest.Farm(20, 0.05, policy.JSQ{})
	sys.Client = &sim.Client{Timeout: dist.Deterministic{Mean: 1}, Cancel: true, Retries: retries}
	return sys
}

func TestClientsArePaired(t *testing.T) {
	var cases []study.Case
	for retries := range 2 {
		settings := result.Case{study.Setting("client.retries", retries), study.Setting("health", retries)}
		cases = append(cases, study.Case{Settings: settings, System: impatient(retries), Options: sim.Options{Replications: 20, Warmup: 10, Length: 500}})
	}
	res := run(t, study.FromCases(cases...), study.Options{})
	more := simtest.Row(t, res, result.Difference, result.Key{Metric: result.Attempts})
	assert.InDelta(t, 0.36788, more.Value, 4*more.StdErr.Value)
}

func TestPlansWithAClient(t *testing.T) {
	fewest := func(sys sim.System, targets ...string) (*result.Result, error) {
		return study.Plan(t.Context(), briefly(sys), study.Goal{Targets: targets}, study.Options{})
	}
	_, err := fewest(impatient(1), "response<=2")
	require.ErrorContains(t, err, "add a loss target")
	_, err = fewest(impatient(1), "loss<=0.1")
	require.ErrorIs(t, err, study.ErrUnreachable)
	require.ErrorContains(t, err, "0.1353")
	_, err = fewest(impatient(1), "loss<=0.2", "attempts<=1.3")
	require.ErrorContains(t, err, "1.368")

	// Only short jobs succeed, so their mean of 0.418 is below that of the sizes.
	_, err = fewest(impatient(0), "loss<=0.4", "response<=0.5")
	require.NoError(t, err)

	patient := impatient(1)
	patient.Client.Timeout = dist.Deterministic{Mean: 30}
	res, err := fewest(patient, "loss<=0.01", "attempts<=1.01")
	require.NoError(t, err, "retries that are never seen meet the target")
	assert.InDelta(t, 1, simtest.Row(t, res, result.Simulation, result.Key{Metric: result.Attempts}).Value, 0)
}

func TestPlansWithListedServers(t *testing.T) {
	sys := simtest.Farm(10, 0.1, policy.Random{})
	sys.Transient, sys.Incidents = &sim.Transient{Until: 100}, []sim.Incident{{From: 10, Until: 20, Servers: []int{7}, Down: true}}
	fewest := func(target string) (*result.Result, error) {
		sweep := study.FromCases(study.Case{System: sys, Options: sim.Options{Replications: 50}})
		return study.Plan(t.Context(), sweep, study.Goal{Targets: []string{target}}, study.Options{})
	}
	_, err := fewest("response<=5")
	require.ErrorContains(t, err, "add a loss target")
	res, err := fewest("loss<=0.2")
	require.NoError(t, err)
	assert.Equal(t, 8, res.Servers)
	assert.Contains(t, simtest.Said(res), result.MayImprove)
	sys.Clusters = []sim.Cluster{{Servers: 5}, {Servers: 5}}
	_, err = fewest("loss<=0.2")
	require.ErrorContains(t, err, "give it a cluster")
}
