package exact

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/simple"
	"pgregory.net/rapid"

	"github.com/lbsim/lbsim/internal/property"
)

func somePool(t *rapid.T, equal bool, class func(t *rapid.T, p Pool, n int) Class) Pool {
	p, n := Pool{MeanSize: 2}, 0
	for range rapid.IntRange(1, 3).Draw(t, "clusters") {
		c := Cluster{Servers: rapid.IntRange(1, 3).Draw(t, "servers"), Speed: 1.5}
		if !equal {
			c.Speed = rapid.Float64Range(1, 3).Draw(t, "speed")
		}
		p.Clusters, n = append(p.Clusters, c), n+c.Servers
	}
	classes := rapid.IntRange(1, 4).Draw(t, "classes")
	for range classes {
		c := class(t, p, n)
		c.Rate = rapid.Float64Range(0.05, 0.49).Draw(t, "rate") / float64(classes) // no single server is overloaded
		p.Classes = append(p.Classes, c)
	}
	return p
}

func degree(t *rapid.T, n int) int { return rapid.IntRange(1, n).Draw(t, "degree") }

func arc(first, length, n int) (servers []int) {
	for i := range length {
		servers = append(servers, (first+i)%n)
	}
	return servers
}

func drawnClass(t *rapid.T, p Pool, n int) Class {
	if rapid.Bool().Draw(t, "overall") {
		return Class{Random: degree(t, n)}
	}
	draws := make([]int, len(p.Clusters))
	for i, c := range p.Clusters {
		draws[i] = rapid.IntRange(0, c.Servers).Draw(t, "draws")
	}
	draws[0] = max(draws[0], 1)
	return Class{PerCluster: draws}
}

func listedClass(t *rapid.T, _ Pool, n int) Class {
	return Class{Servers: rapid.Permutation(arc(0, n, n)).Draw(t, "order")[:degree(t, n)]}
}

func anyClass(t *rapid.T, p Pool, n int) Class {
	return []Class{drawnClass(t, p, n), listedClass(t, p, n), {Ring: degree(t, n)}, {Line: degree(t, n)}}[rapid.IntRange(0, 3).Draw(t, "kind")]
}

func figures(b *Balance) []float64 {
	values := append([]float64{b.LogEmpty, b.Response, b.Busy}, b.Idle...)
	for _, c := range b.Classes {
		values = append(values, c.Mean, c.LogEmpty)
	}
	return values
}

// whole solves a pool by the general recursion, in one piece and with no class rewritten.
func whole(t *rapid.T, p Pool) []float64 {
	layout, err := p.resolve()
	require.NoError(t, err)
	n := layout.Servers()
	all := &part{layout, arc(0, n, n), arc(0, len(p.Classes), len(p.Classes))}
	b := &Balance{Classes: make([]Jobs, len(p.Classes)), Idle: make([]float64, n)}
	require.NoError(t, b.add(t.Context(), all, newGeneral(all)))
	return figures(b.complete(p))
}

func TestSpecialRecursionsEqualTheGeneralOne(t *testing.T) {
	for name, c := range map[string]struct {
		equal   bool
		special func(*part) recursion
		class   func(*rapid.T, Pool, int) Class
	}{
		"random":       {false, newRandom, drawnClass},
		"equal random": {true, newRandom, drawnClass},
		"nested": {false, newNested, func(t *rapid.T, _ Pool, n int) Class {
			size := 1 << rapid.IntRange(0, 4).Draw(t, "height")
			first := (degree(t, n) - 1) / size * size
			return Class{Servers: arc(first, min(size, n-first), n)}
		}},
		"equal line": {true, newEven, func(t *rapid.T, _ Pool, n int) Class { return Class{Line: degree(t, n)} }},
		"equal ring": {true, newEven, func(t *rapid.T, _ Pool, n int) Class { return Class{Ring: degree(t, n)} }},
		"line":       {false, newArcs, func(t *rapid.T, _ Pool, n int) Class { return Class{Line: degree(t, n)} }},
		"ring": {false, newArcs, func(t *rapid.T, _ Pool, n int) Class {
			return []Class{{Ring: degree(t, n)}, {Line: degree(t, n)}, {Servers: arc(degree(t, n), degree(t, n), n)}}[degree(t, 3)-1]
		}},
		"any": {false, newGeneral, anyClass},
	} {
		t.Run(name, func(t *testing.T) {
			property.Check(t, 200, func(t *rapid.T) {
				p := somePool(t, c.equal, c.class)
				got, err := p.solve(t.Context(), func(one *part) (recursion, error) {
					if len(one.servers) == 1 {
						return one.recursion()
					}
					r := c.special(one)
					require.NotNil(t, r)
					return r, nil
				})
				require.NoError(t, err)
				require.InDeltaSlice(t, whole(t, p), figures(got), 1e-11)
				chosen, err := p.Solve(t.Context())
				require.NoError(t, err)
				require.InDeltaSlice(t, figures(got), figures(chosen), 1e-11)
			})
		})
	}
}

func TestGeneralRecursionEqualsTheSumOverStates(t *testing.T) {
	const most = 13 // the work is below 0.15 of any server, so what lies beyond is near 1e-10
	property.Check(t, 15, func(t *rapid.T) {
		p := somePool(t, false, listedClass)
		p.MeanSize, p.Classes = 0.3, p.Classes[:min(3, len(p.Classes))]
		b, err := p.solve(t.Context(), func(one *part) (recursion, error) { return newGeneral(one), nil })
		require.NoError(t, err)
		total, means, absent, idle := 0.0, make([]float64, len(p.Classes)), make([]float64, len(p.Classes)), make([]float64, len(b.Idle))
		for code := range int(math.Pow(most, float64(len(p.Classes)))) {
			var jobs, busy []int
			for _, c := range p.Classes {
				jobs, code = append(jobs, code%most), code/most
				if jobs[len(jobs)-1] > 0 {
					busy = append(busy, c.Servers...)
				}
			}
			state, err := p.State(jobs)
			require.NoError(t, err)
			chance := math.Exp(b.LogEmpty + state.LogBalance)
			for i, n := range jobs {
				chance *= math.Pow(p.Classes[i].Rate*p.MeanSize, float64(n))
			}
			total += chance
			for i, n := range jobs {
				means[i] += chance * float64(n)
				absent[i] += chance * float64(1-min(n, 1))
			}
			for server := range idle {
				if !slices.Contains(busy, server) {
					idle[server] += chance
				}
			}
		}
		require.InDelta(t, 1, total, 1e-8)
		require.InDeltaSlice(t, idle, b.Idle, 1e-8)
		for i, c := range b.Classes {
			require.InDeltaSlice(t, []float64{means[i], absent[i]}, []float64{c.Mean, math.Exp(c.LogEmpty)}, 1e-8)
		}
	})
}

func TestStabilityAgreesWithTryingEverySubset(t *testing.T) {
	for _, class := range []func(*rapid.T, Pool, int) Class{listedClass, drawnClass, anyClass} {
		verdicts := map[bool]int{}
		property.Check(t, 300, func(t *rapid.T) {
			p := somePool(t, rapid.Bool().Draw(t, "equal"), class)
			p.MeanSize = rapid.Float64Range(1, 60).Draw(t, "size") * math.Pi
			layout, err := p.resolve()
			require.NoError(t, err)
			overload := layout.Overloaded()
			require.Equal(t, slices.Min(layout.Tabulate().Slack[1:]) <= 0, overload != nil)
			verdicts[overload != nil]++
		})
		assert.Greater(t, min(verdicts[true], verdicts[false]), 20)
	}
}

func TestStabilityAgreesWithGonumsMaxFlow(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		p := somePool(t, false, listedClass)
		p.MeanSize = rapid.Float64Range(1, 20).Draw(t, "size") * math.Pi
		layout, err := p.resolve()
		require.NoError(t, err)
		g, work := simple.NewWeightedDirectedGraph(0, 0), 0.0
		connect := func(from, to int, room float64) {
			g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(from), simple.Node(to), room))
		}
		n := layout.Servers()
		source, sink := n, n+1
		for server, speed := range layout.Speeds() {
			connect(server, sink, speed)
		}
		for i, c := range layout.Classes {
			connect(source, sink+1+i, c.Work)
			for _, server := range c.Servers {
				connect(sink+1+i, server, c.Work)
			}
			work += c.Work
		}
		overload := layout.Overloaded()
		require.Equal(t, network.MaxFlowDinic(g, simple.Node(source), simple.Node(sink), 1e-12) < work-1e-9, overload != nil)
	})
}

func TestOverloadIsNamed(t *testing.T) {
	_, err := Pool{Clusters: []Cluster{{Servers: 40}}, Classes: []Class{{Rate: 1, Line: 3}, {Rate: 3, Servers: []int{4, 5, 9}}}}.Solve(t.Context())
	require.ErrorIs(t, err, ErrOverloaded)
	assert.ErrorContains(t, err, "class2 that can use only the servers numbered 5-6, 10 bring 1 times")
}

func TestLongPoolsDoNotUnderflow(t *testing.T) {
	even := Pool{Clusters: []Cluster{{Servers: 900}}, Classes: []Class{{Rate: 0.95 * 900, Line: 2}}}
	want, err := even.Solve(t.Context())
	require.NoError(t, err)
	assert.Less(t, want.LogEmpty, math.Log(math.SmallestNonzeroFloat64))
	got, err := even.solve(t.Context(), func(p *part) (recursion, error) { return newArcs(p), nil })
	require.NoError(t, err)
	assert.InDeltaSlice(t, figures(want), figures(got), 1e-7)
}

func TestEdgesOfALineAreServedBest(t *testing.T) {
	p := Pool{Clusters: []Cluster{{Servers: 30}}, Classes: []Class{{Rate: 24, Line: 4}}}
	b, err := p.Solve(t.Context())
	require.NoError(t, err)
	positions, err := p.Positions(t.Context(), 0)
	require.NoError(t, err)
	jobs := 0.0
	for _, at := range positions {
		jobs += at.Mean
	}
	assert.InDelta(t, b.Mean, jobs, 1e-9)
	assert.Greater(t, positions[0].ServiceRate, positions[13].ServiceRate)
}

func TestIndependentPartsEscapeTheGeneralLimit(t *testing.T) {
	p := Pool{Clusters: []Cluster{{Servers: 60}}}
	for first := range 20 {
		p.Classes = append(p.Classes, Class{Rate: 1.2, Servers: []int{first, first + 40}}, Class{Rate: 1.2, Servers: []int{first + 20, first + 40}})
	}
	b, err := p.Solve(t.Context())
	require.NoError(t, err)
	// Equation 10 of Bonald and Comte, "Balanced Fair Resource Sharing in Computer Clusters".
	assert.InDelta(t, 1/(3*0.2)+0.5/(3-2.4+0.36), b.Response, 1e-12)
	p.Classes = append(p.Classes, Class{Rate: 1, Random: 2})
	_, err = p.Solve(t.Context())
	assert.ErrorIs(t, err, ErrTooLarge)
}
