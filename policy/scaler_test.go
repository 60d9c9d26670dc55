package policy_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/policy"
)

// The first three are the examples of Kubernetes' page "Horizontal Pod Autoscaling", under "Algorithm details".
func TestHPAFollowsKubernetes(t *testing.T) {
	for _, c := range []struct {
		why                   string
		metric                float64
		ready, starting, want int
	}{
		{"200m against 100m doubles", 200, 6, 0, 12},
		{"50m halves", 50, 6, 0, 3},
		{"within a tenth nothing changes", 109, 60, 0, 60},
		{"it rounds up", 111, 6, 0, 7},
		{"it at most doubles", 900, 6, 0, 12},
		{"or goes to 4", 900, 1, 0, 4},
		{"starting servers count as idle", 150, 6, 3, 9},
	} {
		rule, err := policy.HPA{Target: 100, ByQueue: true, Hold: policy.NoHold}.New(c.ready)
		require.NoError(t, err)
		assert.Equal(t, c.want, rule(policy.Usage{Now: 15, Ready: c.ready, Starting: c.starting, Queue: c.metric}), c.why)
	}
}

func TestHPAHoldsItsHighestWish(t *testing.T) {
	rule, err := policy.HPA{Target: 0.5}.New(10)
	require.NoError(t, err)
	assert.Equal(t, 10, rule(policy.Usage{Now: 285, Ready: 10, Utilization: 0.2}))
	assert.Equal(t, 4, rule(policy.Usage{Now: 300, Ready: 10, Utilization: 0.1}))
}
