package sim_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/system"
)

// leaves returns the path of each field of a struct, going into the parts of the description.
func leaves(t reflect.Type, path string) (paths []string) {
	for t.Kind() == reflect.Slice || t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	isPart := t.PkgPath() == reflect.TypeFor[system.System]().PkgPath() || t == reflect.TypeFor[system.Cluster]()
	if t.Kind() != reflect.Struct || !isPart || path == ".Services" {
		return []string{strings.TrimPrefix(path, ".")}
	}
	for field := range t.Fields() {
		paths = append(paths, leaves(field.Type, path+"."+field.Name)...)
	}
	return paths
}

// Without a feature, a new field would be ignored by the fast engines and the theories alike.
func TestEveryFieldOfASystemHasAFeature(t *testing.T) {
	assert.ElementsMatch(t, leaves(reflect.TypeFor[system.System](), ""), model.CoveredFields())
}

func TestFeaturesAreRefusedByName(t *testing.T) {
	sys := simtest.Farm(10, 0.5, policy.SQ{})
	sys.Discipline, sys.View.Refresh = sim.PS, 1
	for _, engine := range []sim.Engine{sim.Direct, sim.Occupancy} {
		_, err := sim.Run(t.Context(), sys, sim.Options{Engine: engine})
		require.ErrorContains(t, err, "no discipline ps and no view.refresh")
	}
}

type wrappedPolicy struct{ policy.Policy }

type wrappedLaw struct{ dist.Distribution }

func TestWrappedPoliciesBehaveAsThePlainOnes(t *testing.T) {
	opts := sim.Options{Replications: 3}
	for _, plain := range []policy.Policy{policy.RRK{L: 3, K: 2}, policy.LeastWork{D: 2}, policy.JIQ{}, policy.PeakEWMA{}, policy.SQ{}, sharedServer(1)} {
		sys, wrapped := simtest.Farm(10, 0.5, plain), simtest.Farm(10, 0.5, &wrappedPolicy{plain})
		sys.Transient = &sim.Transient{Until: 5, Start: 4}
		wrapped.Transient = sys.Transient
		assert.Equal(t, sys.Features(), wrapped.Features())
		assert.Equal(t, simtest.Run(t, sys, opts), simtest.Run(t, wrapped, opts))
	}
	overloaded := simtest.Farm(90, 0.5, wrappedPolicy{policy.LeastWork{D: 2}})
	overloaded.Clusters = append(overloaded.Clusters, sim.Cluster{Servers: 10, Speed: 100})
	require.ErrorIs(t, overloaded.CheckStable(), sim.ErrNoSteadyState)
}

// doubled says that it is exponential, and is not.
type doubled struct{ dist.Exponential }

func (d doubled) Sample(s *dist.Stream) float64 { return 2 * d.Exponential.Sample(s) }

func TestWrappedLawsBehaveAsThePlainOnes(t *testing.T) {
	run := func(law dist.Distribution, engine sim.Engine) *result.Result {
		sys := simtest.Farm(10, 0.4, policy.SQ{})
		sys.Size, sys.Arrivals.Gaps = law, wrappedLaw{dist.Exponential{}}
		return simtest.Run(t, sys, sim.Options{Replications: 2, Warmup: 10, Length: 100, Engine: engine})
	}
	plain := run(dist.Exponential{}, sim.Auto)
	assert.Equal(t, plain, run(&dist.Exponential{}, sim.Auto))
	assert.Equal(t, plain, run(wrappedLaw{dist.Exponential{}}, sim.Occupancy))
	assert.Equal(t, "direct", run(doubled{}, sim.Auto).Effort[0].Engine, "its own draws are not skipped")
}
