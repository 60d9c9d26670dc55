package pool

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	simulated "github.com/lbsim/lbsim/internal/pool"
	"github.com/lbsim/lbsim/internal/property"
)

// simulators returns the same pool in the simulator's own terms.
func simulators(p Pool) (twin simulated.Pool) {
	for i, c := range p.Clusters {
		twin.Clusters = append(twin.Clusters, simulated.Cluster{Name: clusterName(i), Servers: c.Servers, Speed: c.Speed})
	}
	for i, c := range p.Classes {
		twin.Classes = append(twin.Classes, simulated.Class{
			Name: fmt.Sprintf("class%d", i+1), Work: c.Work, Servers: c.Servers, Random: c.Random, PerCluster: c.PerCluster, Ring: c.Ring, Line: c.Line,
		})
	}
	return twin
}

// somePool draws a pool whose load is near 1. It is stable about as often as not.
func somePool(t *rapid.T, mostClusters, mostPerCluster int) (p Pool) {
	capacity := 0.0
	for range rapid.IntRange(1, mostClusters).Draw(t, "clusters") {
		c := Cluster{Servers: rapid.IntRange(1, mostPerCluster).Draw(t, "servers"), Speed: float64(rapid.IntRange(1, 3).Draw(t, "speed"))}
		p.Clusters = append(p.Clusters, c)
		capacity += c.Speed * float64(c.Servers)
	}
	n := p.Servers()
	classes := rapid.IntRange(1, 15).Draw(t, "classes")
	lastKind := rapid.IntRange(0, 4).Draw(t, "last kind")
	for i := range classes {
		// The root keeps sums of works off the ties that rounding would settle.
		c := Class{Work: rapid.Float64Range(0.3, 1.3).Draw(t, "work") * capacity / float64(classes) * math.Sqrt(1+1/(math.Pi+float64(i)))}
		degree := rapid.IntRange(1, n).Draw(t, "degree")
		switch rapid.IntRange(0, lastKind).Draw(t, "kind") {
		case 0:
			c.Servers = rapid.SliceOfNDistinct(rapid.IntRange(0, n-1), 1, n, rapid.ID).Draw(t, "list")
		case 1:
			c.Line = degree
		case 2:
			c.Ring = degree
		case 3:
			c.Random = degree
		case 4:
			for _, cluster := range p.Clusters {
				c.PerCluster = append(c.PerCluster, rapid.IntRange(0, cluster.Servers).Draw(t, "draws"))
			}
			c.PerCluster[0] = max(1, c.PerCluster[0])
		}
		p.Classes = append(p.Classes, c)
	}
	return p
}

func TestTableEqualsTheSimulators(t *testing.T) {
	property.Check(t, 200, func(t *rapid.T) {
		p := somePool(t, 3, 3)
		got, want := p.Tabulate(), simulators(p).Tabulate()
		require.InDeltaSlice(t, want.Slack, got.Slack, 1e-12)
		set := rapid.IntRange(0, len(want.Slack)-1).Draw(t, "set")
		for class := range p.Classes {
			require.InDelta(t, want.Share(class, set), got.Share(class, set), 1e-14)
		}
	})
}

func TestOverloadIsTheOneThatTheSimulatorNames(t *testing.T) {
	for _, size := range []struct{ clusters, servers int }{{3, 4}, {5, 60}} {
		overloaded := map[bool]int{}
		property.Check(t, 500, func(t *rapid.T) {
			p := somePool(t, size.clusters, size.servers)
			if p.Servers() > 16 && p.Servers() <= MostTabulated {
				t.Skip("its table is slow")
			}
			want, _ := simulators(p).Overloaded()
			overloaded[want != nil]++
			if want == nil {
				require.NoError(t, p.Overloaded())
			} else {
				require.EqualError(t, p.Overloaded(), want.Error())
			}
		})
		assert.Greater(t, min(overloaded[true], overloaded[false]), 30)
	}
}

func TestSlowClustersAreFoundAmongVeryMany(t *testing.T) {
	p := Pool{Classes: []Class{{Work: 60, Random: 1}}}
	for i := range 30 {
		p.Clusters = append(p.Clusters, Cluster{Servers: 2, Speed: float64(1 + 9*min(1, i/2))})
	}
	assert.EqualError(t, p.Overloaded(), "the jobs of class1 that can use only the servers of cluster1, cluster2 bring 1 times the work that those can do")
	p.Classes[0].Work = 59.9
	assert.NoError(t, p.Overloaded())
}

func TestBadClassesGetTheSimulatorsMessages(t *testing.T) {
	for _, c := range []Class{
		{}, {Ring: 1, Line: 1}, {Random: 6}, {Random: -1}, {Ring: 6}, {Line: -2},
		{PerCluster: []int{}}, {PerCluster: []int{1}}, {PerCluster: []int{0, 0}}, {PerCluster: []int{1, 4}},
		{Servers: []int{5}}, {Servers: []int{-1}}, {Servers: []int{1, 0, 1}},
	} {
		p := Pool{Clusters: []Cluster{{2, 1}, {3, 1}}, Classes: []Class{{Line: 2}, c}}
		assert.EqualError(t, p.Check(), simulators(p).Check().Error())
	}
}
