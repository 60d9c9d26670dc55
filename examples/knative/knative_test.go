package knative_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/examples/knative"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/study"
)

func TestAPanicActsAtOnceAndHolds(t *testing.T) {
	rule, err := knative.Scaler{Target: 10, Window: 60}.New(2)
	require.NoError(t, err)
	ready := 2
	for now := 2.0; now <= 300; now += 2 {
		inFlight := 20.0
		if now > 100 && now <= 106 {
			inFlight = 80
		}
		ready = rule(policy.Usage{Now: now, Ready: ready, Queue: inFlight / float64(ready)})
		if want, checked := map[float64]int{100: 2, 106: 8, 150: 8, 300: 2}[now]; checked {
			assert.Equal(t, want, ready, "at %v", now)
		}
	}
}

// With no waiting there are 45 requests in flight, which need 5 servers of 10.
func TestAScenarioNamesIt(t *testing.T) {
	reader := scenario.Reader{Kinds: []scenario.Kind{{Name: "knative", Scaler: knative.Scaler{Target: 100, Window: 60}}}}
	file, err := reader.Read(strings.NewReader(`{servers: 1, slots: 100, arrivals: {rate: 45}, policy: {kind: sq}, transient: {until: 300},
		autoscale: {kind: knative, target: 10, max: 20, every: 2}, run: {replications: 5}}`), "knative.yaml")
	require.NoError(t, err)
	res, err := study.Run(t.Context(), study.FromFile(file), study.Options{})
	require.NoError(t, err)
	servers, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.Servers, Time: result.Some(300)})
	assert.Equal(t, 5.0, servers.Value)
}
