package validate_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// joining is a policy whose model joins a length by its tail and the next.
func joining(p policy.Policy, join func(here, next float64) float64) modeled {
	return modeled{p, func(l fluid.Layout) (fluid.Model, error) {
		return l.Model(func(s []float64, _, x int) float64 { return join(l.Tail(s, 0, x), l.Tail(s, 0, x+1)) })
	}}
}

func anyOne(here, next float64) float64    { return here - next }
func bestOfTwo(here, next float64) float64 { return here*here - next*next }

func TestAnOwnModelIsJudgedBesideAnExactAnswer(t *testing.T) {
	right := simtest.Farm(200, 0.6, joining(policy.Random{}, anyOne))
	res := validate.Require(t, right, validate.Options{})
	assert.InDelta(t, 1.5, simtest.Row(t, res, result.Exact, queue).Value, 1e-9)
	assert.Equal(t, result.Fail, run(t, simtest.Farm(200, 0.6, joining(policy.Random{}, bestOfTwo)), validate.Options{}).Verdict)

	right.Size = dist.Deterministic{}
	res = run(t, right, validate.Options{})
	assert.Equal(t, result.Inconclusive, res.Verdict)
	assert.Contains(t, res.Reasons[0], "own fluid model could not be judged")
}

// memory is SQ(1) with memory (Mitzenmacher, Prabhakar and Shah, "Load Balancing with
// Memory"): a job takes the shorter of one draw and the best server of the job before.
type memory struct {
	farm policy.Farm
	kept int
}

func (memory) New(farm policy.Farm) (policy.Picker, error) { return &memory{farm: farm}, nil }

func (m *memory) Pick(view policy.View) int {
	best, other := m.kept, m.farm.Rand.IntN(m.farm.Servers())
	if view.Len(other) < view.Len(best) {
		best, other = other, best
	}
	m.kept = best
	if view.Len(other) <= view.Len(best) {
		m.kept = other
	}
	return best
}

func (memory) FluidModel(l fluid.Layout) (fluid.Model, error) {
	return l.Model(func(s []float64, _, x int) float64 {
		// kept is the chance that the remembered server has at least n jobs. It rises from
		// n−1 on a draw of n or more, falls on a draw below n−1, and else stays. The small
		// term keeps the empty farm from 0/0.
		both := func(top int) float64 {
			kept := 1.0
			for n := 1; n <= top; n++ {
				here, before := l.Tail(s, 0, n), l.Tail(s, 0, n-1)
				kept *= here / (1 - before + here + 1e-4)
			}
			return kept * l.Tail(s, 0, top)
		}
		return both(x) - both(x+1)
	})
}

func TestAPickerWithMemoryIsHeldToItsLimitAlone(t *testing.T) {
	res := run(t, simtest.Farm(100, 0.7, memory{}), validate.Options{Sim: sim.Options{Precision: 0.002}})
	assert.Equal(t, result.Pass, res.Verdict, res.Reasons)
	assert.Equal(t, result.Fluid, checkOf(t, res, queue).Against)
}

// undescribed hides what a policy's picker says of itself.
type undescribed struct{ policy.Policy }

func (u undescribed) New(farm policy.Farm) (policy.Picker, error) {
	picker, err := u.Policy.New(farm)
	return struct{ policy.Picker }{picker}, err
}

func TestAnAuthorCanVouchForTheRefinedTerm(t *testing.T) {
	for memoryless, want := range map[bool]result.Method{false: result.Fluid, true: result.Refined2} {
		p := modeled{undescribed{policy.SQ{}}, func(l fluid.Layout) (fluid.Model, error) {
			m, err := joining(nil, bestOfTwo).model(l)
			m.Memoryless = memoryless
			return m, err
		}}
		assert.Equal(t, want, checkOf(t, validate.Require(t, simtest.Farm(300, 0.7, p), validate.Options{}), queue).Against)
	}
}

func TestABrokenModelIsRefusedWithItsCause(t *testing.T) {
	for name, c := range map[string]struct {
		join func(here, next float64) float64
		want string
	}{
		"0/0 at the start": {func(here, next float64) float64 { return (here - next) * next / next }, "NaN"},
		"a root below 0":   {func(here, next float64) float64 { return math.Sqrt(here) - math.Sqrt(next) }, "NaN"},
		"NaN on the way":   {func(here, next float64) float64 { return here - next + 0*math.Sqrt(0.3-next) }, "NaN"},
		"a jump": {func(here, next float64) float64 {
			if here >= 0.5 && next < 0.5 {
				return 1
			}
			return 0
		}, "not smooth"},
	} {
		for _, period := range []*sim.Transient{nil, {Until: 20}} {
			sys := simtest.Farm(100, 0.8, joining(policy.Random{}, c.join))
			sys.Transient = period
			_, err := validate.Predict(t.Context(), sys, validate.Options{})
			require.ErrorContains(t, err, c.want, name)
		}
	}
}

type misspeltModel struct{ policy.SQ }

func (misspeltModel) FluidModel(fluid.Layout) fluid.Model { return fluid.Model{} }

func TestAModelWithAWrongSignatureIsRefused(t *testing.T) {
	_, err := validate.Predict(t.Context(), simtest.Farm(10, 0.5, misspeltModel{}), validate.Options{})
	assert.ErrorContains(t, err, "FluidModel")
}
