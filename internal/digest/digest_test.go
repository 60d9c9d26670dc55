package digest

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/policy"
)

type (
	left  struct{ n int }
	right struct{ n int }
	ring  struct {
		next *ring
		n    int
	}
)

func values() []any {
	loop, other := &ring{n: 1}, &ring{n: 2}
	loop.next, other.next = loop, other
	return []any{
		nil, 1, 1.0, uint(1), true, false, "1", 1i, left{1}, left{2}, right{1}, &left{1}, &left{2}, (*left)(nil), loop, other,
		[]string{"ab", "c"}, []string{"a", "bc"}, []int(nil), []int{}, [][]int{{1}, {}}, [][]int{{}, {1}}, [1]int{1},
		map[int]float64{1: 2, 3: 4, 5: 6}, map[int]float64{1: 4, 3: 2, 5: 6},
		struct{ m map[string]*left }{map[string]*left{"a": {1}, "b": {2}}},
	}
}

func TestOnlyEqualValuesShareADigest(t *testing.T) {
	for i, a := range values() {
		assert.Empty(t, Of(a).Hidden)
		for j, b := range values() { // made again, at other addresses
			assert.Equal(t, i == j, Of(a).Hex == Of(b).Hex, "%#v and %#v", a, b)
		}
	}
}

func TestFuncsAndChannelsAreHidden(t *testing.T) {
	type inner struct {
		costs []func()
		feed  chan int
	}
	type outer struct{ Policy any }
	assert.Empty(t, Of(outer{inner{costs: []func(){nil}}}).Hidden)
	assert.Equal(t, ".Policy.costs", Of(outer{inner{costs: []func(){t.Fail}}}).Hidden)
	assert.Equal(t, ".Policy.feed", Of(outer{&inner{feed: make(chan int)}}).Hidden)
	assert.NotEqual(t, Of(t.Fail).Hex, Of(t.FailNow).Hex)
}

func TestOnlyTheLibrarysCodeIsNotForeign(t *testing.T) {
	type wrapped struct{ policy.SQ }
	assert.False(t, Of([]policy.Policy{policy.SQ{}, &policy.JSQ{}}).Foreign)
	assert.True(t, Of([]policy.Policy{wrapped{}, policy.SQ{}}).Foreign)
	assert.True(t, Of[policy.Policy](struct{ policy.SQ }{}).Foreign)
	assert.True(t, Of(struct{ cost func() }{t.Fail}).Foreign)
}

func TestANewFieldLeavesTheDigest(t *testing.T) {
	assert.Equal(t, Of(struct{ a int }{1}).Hex, Of(struct{ added, a int }{0, 1}).Hex)
	assert.NotEqual(t, Of(struct{ a, b int }{1, 0}).Hex, Of(struct{ a, b int }{0, 1}).Hex)
}
