package sim_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// maker is a policy whose pickers a function makes.
type maker func(policy.Farm) policy.Picker

func (m maker) New(farm policy.Farm) (policy.Picker, error) { return m(farm), nil }

func only(p policy.Picker) maker { return func(policy.Farm) policy.Picker { return p } }

// diary sends every job to server 0, and notes what it is told.
type diary struct{ lines []string }

func (d *diary) Pick(policy.View) int { return 0 }

func (d *diary) ReadJob(j policy.Job) { d.lines = append(d.lines, fmt.Sprint("size ", j.Size)) }

func (d *diary) Finished(server int, response, now float64) {
	d.lines = append(d.lines, fmt.Sprintf("server %d took %v at %v", server, response, now))
}

func TestPickerSeesEachJobAndHearsItsResponse(t *testing.T) {
	d := new(diary)
	replay(t, simtest.Farm(2, 0, only(d)), []float64{0, 1, 4}, []float64{2, 3, 1})
	assert.Equal(t, []string{"size 2", "size 3", "server 0 took 2 at 2", "size 1", "server 0 took 4 at 5", "server 0 took 2 at 6"}, d.lines)
}

var errTired = errors.New("tired")

// tiring fails after some jobs.
type tiring struct{ jobs int }

func (p *tiring) Pick(policy.View) int {
	p.jobs++
	return p.jobs % 3
}

func (p *tiring) Err() error {
	if p.jobs > 50 {
		return errTired
	}
	return nil
}

// tiringPool is a pool that assigns a fixed list.
type tiringPool struct {
	tiring
	servers []int
}

func (p *tiringPool) Pool() policy.Pool {
	return policy.Pool{Classes: []policy.Class{{Name: "a", Share: 1, Random: 2}}}
}

func (p *tiringPool) Assign() (int, []int) {
	p.jobs++
	return 0, p.servers
}

func TestFailerEndsTheRunInEveryLoop(t *testing.T) {
	single := maker(func(policy.Farm) policy.Picker { return new(tiring) })
	shared := simtest.Farm(3, 0.3, single)
	shared.Discipline = sim.PS
	pooled := simtest.Farm(3, 0.3, maker(func(policy.Farm) policy.Picker { return &tiringPool{servers: []int{0, 1}} }))
	for _, sys := range []sim.System{simtest.Farm(3, 0.3, single), shared, pooled} {
		for _, opts := range []sim.Options{{}, {Replications: 5, Warmup: 1, Length: 100}} {
			_, err := sim.Run(t.Context(), sys, opts)
			require.ErrorIs(t, err, errTired)
		}
	}
}

type nosy struct{}

func (nosy) New(policy.Farm) (policy.Picker, error) { return nosy{}, nil }

func (nosy) Pick(view policy.View) int { return view.Len(10) }

type explosive struct{ dist.Deterministic }

func (explosive) Sample(*dist.Stream) float64 { panic("boom") }

type instant struct{ dist.Deterministic }

func (instant) Sample(*dist.Stream) float64 { return 0 }

type zeros struct{}

func (zeros) Uint64() uint64 { return 0 }

func TestFaultsInAUsersCodeAreErrors(t *testing.T) {
	type question struct {
		sim.System
		sim.Options
	}
	for want, spoil := range map[string]func(*question){
		`policy: .*sim_test.nosy.*index out of range.*pickers_test.go`: func(q *question) { q.Policy = nosy{} },
		`policy: .*sim_test.maker: new`:                                func(q *question) { q.Policy = maker(func(policy.Farm) policy.Picker { panic("new") }) },
		`policy: it gave server 1 to one job twice \(sim_test.maker\)`: func(q *question) { q.Policy = only(&tiringPool{servers: []int{1, 1}}) },
		`size: .*sim_test.explosive: boom`:                             func(q *question) { q.Size = explosive{} },
		`arrivals.gaps: .*sim_test.explosive: boom`:                    func(q *question) { q.Arrivals.Gaps = explosive{} },
		`arrivals.gaps: .* took no time`:                               func(q *question) { q.Arrivals.Gaps, q.Clusters[0].Buffer = instant{}, 1 },
		`observe: .*look`:                                              func(q *question) { q.Observe = func(int) func(sim.Job) { return func(sim.Job) { panic("look") } } },
		`source: .*returned nil`:                                       func(q *question) { q.Source = func(uint64, int, dist.Purpose) rand.Source { return nil } },
		`source: .*not random`:                                         func(q *question) { q.Source = func(uint64, int, dist.Purpose) rand.Source { return zeros{} } },
	} {
		for _, opts := range []sim.Options{{Workers: 1}, {Workers: 1, Replications: 5, Warmup: 1, Length: 10}} {
			q := question{simtest.Farm(10, 0.5, policy.SQ{}), opts}
			spoil(&q)
			_, err := sim.Run(t.Context(), q.System, q.Options)
			require.Error(t, err, want)
			assert.Regexp(t, want, err.Error())
		}
	}
}
