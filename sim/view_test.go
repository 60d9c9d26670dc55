package sim_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// spy sends every job to server 0, and notes the length that it saw there.
type spy struct{ seen *[]int }

func (s spy) New(policy.Farm) (policy.Picker, error) { return s, nil }

func (s spy) Pick(v policy.View) int {
	*s.seen = append(*s.seen, v.Len(0))
	return 0
}

func TestStaleViewShowsTheLastRefresh(t *testing.T) {
	var seen []int
	sys := simtest.Farm(1, 0, spy{&seen})
	sys.View = sim.View{Refresh: 2, Dispatchers: 3}
	replay(t, sys, []float64{0, 1, 1.5, 2, 3.5, 9}, []float64{2, 1, 1, 9, 9, 1})
	assert.Equal(t, []int{0, 0, 0, 2, 2, 2}, seen)
}

func TestDispatchersCountOnlyTheirOwnJobs(t *testing.T) {
	var seen []int
	sys := simtest.Farm(1, 0, spy{&seen})
	sys.View.Dispatchers = 3
	replay(t, sys, make([]float64, 90), nil)
	times := map[int]int{}
	for _, n := range seen {
		times[n]++
	}
	assert.Equal(t, []int{3, 3, 3}, []int{times[0], times[1], times[10]})
}

func TestViewIsRefusedWhereItHasNoMeaning(t *testing.T) {
	sys := simtest.Farm(5, 0.5, policy.LeastWork{})
	sys.View.Refresh = 1
	_, err := sys.Resolve()
	require.ErrorContains(t, err, "view: has no meaning")
}
