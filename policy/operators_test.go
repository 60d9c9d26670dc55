package policy_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/policy"
)

func TestJIQ(t *testing.T) {
	assertShares(t, policy.JIQ{}, equal(3), lengths{0, 1, 0}, 0.5, 0, 0.5)
	assertShares(t, policy.JIQ{}, equal(2), lengths{9, 1}, 0.5, 0.5)
}

type moment struct {
	lengths
	now float64
}

func (m moment) Now() float64 { return m.now }

func TestLeastWorkPicksTheSoonestAndSharesTies(t *testing.T) {
	const picks = 20_000
	for _, p := range []policy.Policy{policy.LeastWork{}, policy.LeastWork{D: 4, Distinct: true}} {
		f, clearAt, counts := equal(4), make([]float64, 4), make([]float64, 4)
		picker, err := p.New(f)
		require.NoError(t, err)
		picker.(policy.WorkReader).ReadWork(func(server int) float64 { return clearAt[server] })
		for i := range picks {
			now := float64(i / 8 * 10) // eight at once, on idle servers
			server := picker.Pick(moment{now: now})
			require.Equal(t, now+float64(i%8/4), max(now, clearAt[server]))
			if clearAt[server] = max(now, clearAt[server]) + 1; i%4 == 0 {
				counts[server]++
			}
		}
		assert.InDeltaSlice(t, []float64{picks / 16, picks / 16, picks / 16, picks / 16}, counts, 4.5*math.Sqrt(picks/4*0.25*0.75))
	}
}

func TestPeakEWMA(t *testing.T) {
	for name, c := range map[string]struct {
		heard [][3]float64 // server, response, time
		view  moment
		want  int
	}{
		"outstanding jobs multiply":      {[][3]float64{{0, 1, 0}, {1, 2.5, 0}}, moment{lengths{2, 0}, 0}, 1},
		"but only so far":                {[][3]float64{{0, 1, 0}, {1, 2.5, 0}}, moment{lengths{1, 0}, 0}, 0},
		"a slow response counts at once": {[][3]float64{{0, 1, 0}, {1, 2, 0}, {0, 3, 0}}, moment{lengths{0, 0}, 0}, 1},
		// After one time constant, 11 has moved toward 1 as far as 1 + 10/e = 4.68.
		"a quick one counts in part":   {[][3]float64{{0, 11, 0}, {0, 1, 10}, {1, 4.6, 10}}, moment{lengths{0, 0}, 10}, 1},
		"and not less than that":       {[][3]float64{{0, 11, 0}, {0, 1, 10}, {1, 4.7, 10}}, moment{lengths{0, 0}, 10}, 0},
		"silence decays toward zero":   {[][3]float64{{0, 100, 0}, {1, 1, 50}}, moment{lengths{0, 0}, 50}, 0},
		"busy with no history is last": {[][3]float64{{1, 1e30, 0}}, moment{lengths{1, 50}, 0}, 1},
	} {
		picker, err := policy.PeakEWMA{}.New(equal(2))
		require.NoError(t, err)
		for _, h := range c.heard {
			picker.(policy.Listener).Finished(int(h[0]), h[1], h[2])
		}
		for range 8 {
			assert.Equal(t, c.want, picker.Pick(c.view), name)
		}
	}
}

// The picker keeps latencies at an origin that moves on. Here they are kept as Finagle does.
func TestPeakEWMAOverLongTimes(t *testing.T) {
	const decay = 0.5
	picker, err := policy.PeakEWMA{Decay: decay}.New(equal(2))
	require.NoError(t, err)
	var cost, since [2]float64
	observe := func(server int, response, now float64) {
		weight := math.Exp((since[server] - now) / decay)
		if response > cost[server] {
			weight = 0
		}
		cost[server], since[server] = cost[server]*weight+response*(1-weight), now
	}
	random, now, seconds := rand.New(rand.NewPCG(1, 2)), 0.0, 0
	for step := range 20_000 {
		now += decay * math.Exp(random.NormFloat64()*1.5-1) // now and then, many decays
		if step < 2 || random.IntN(2) == 0 {
			response := random.ExpFloat64()
			picker.(policy.Listener).Finished(step%2, response, now)
			observe(step%2, response, now)
			continue
		}
		view, want := moment{lengths{random.IntN(3), random.IntN(3)}, now}, 0
		observe(0, 0, now)
		observe(1, 0, now)
		if cost[1]*float64(view.Len(1)+1) < cost[0]*float64(view.Len(0)+1) {
			want, seconds = 1, seconds+1
		}
		require.Equal(t, want, picker.Pick(view), "step %d", step)
	}
	assert.Greater(t, seconds, 1000)
}
