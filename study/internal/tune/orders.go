package tune

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

// orders is the space of rising costs under cbs. Only the order of the pairs (cluster, length)
// matters, and a cluster's own pairs come by length, so a point lists just the clusters.
type orders struct {
	clusters []sim.Cluster
	lengths  []int // of each cluster, how many are ordered, from 0
	given    []policy.Cost
}

// How many lengths beyond a server's slots are ordered. Longer queues come after all of those, by length.
const (
	orderedWaiting  = 7
	orderedInBuffer = 20
)

func newOrders(given *scenario.Case) (*orders, error) {
	sys := resolved(given)
	if string(valueAt(given.JSON, "policy.kind")) != `"cbs"` {
		return nil, errors.New("tune needs a key to vary, such as --vary policy.d=1..8: only the costs of cbs are searched without one")
	}
	if len(sys.Clusters) == 1 {
		return nil, errors.New("with one cluster all rising costs act alike, so tune needs a key to vary, such as --vary policy.samples=1..8")
	}
	sampling, _ := sys.Sampling()
	o := &orders{clusters: sys.Clusters, given: sampling.Costs}
	for _, c := range sys.Clusters {
		longest := c.Slots + orderedWaiting
		if c.Buffer > 0 {
			longest = min(c.Buffer, c.Slots+orderedInBuffer)
		}
		o.lengths = append(o.lengths, longest+1)
	}
	if o.pairs() > limit.TunedPairs {
		return nil, fmt.Errorf("%d pairs of a cluster and a length are over the limit of %d that tune orders: "+
			"write the cost with params, and vary those", o.pairs(), limit.TunedPairs)
	}
	return o, nil
}

func (o *orders) pairs() (n int) {
	for _, lengths := range o.lengths {
		n += lengths
	}
	return n
}

// covers reports whether every length that a cluster can have is ordered.
func (o *orders) covers(cluster int) bool { return o.lengths[cluster] == o.clusters[cluster].Buffer+1 }

// settings gives each pair its place in the order as its cost.
func (o *orders) settings(p point) result.Case {
	costs, next := make([]string, len(o.clusters)), make([]int, len(o.clusters))
	for place, cluster := range p {
		c := int(cluster)
		switch {
		case next[c]+1 < o.lengths[c]:
			costs[c] += fmt.Sprintf("x==%d ? %d : ", next[c], place)
		case o.covers(c):
			costs[c] += strconv.Itoa(place)
		default:
			costs[c] += fmt.Sprintf("x==%d ? %d : %d+x", next[c], place, len(p))
		}
		next[c]++
	}
	text, _ := json.Marshal(costs) // strings cannot fail
	return result.Case{{Key: "policy.cost", Value: text}}
}

func (o *orders) all(most int) []point {
	points, left := []point(nil), slices.Clone(o.lengths)
	var extend func(p point)
	extend = func(p point) {
		if len(p) == o.pairs() {
			points = append(points, slices.Clone(p))
		}
		for c := range left {
			if left[c] > 0 && len(points) <= most {
				left[c]--
				extend(append(p, float64(c)))
				left[c]++
			}
		}
	}
	extend(nil)
	if len(points) > most {
		return nil
	}
	return points
}

// by returns the rising order that is nearest to some costs. The faster cluster takes a tie.
func (o *orders) by(cost func(cluster, x int) float64) (p point) {
	next := make([]int, len(o.clusters))
	for range o.pairs() {
		least := -1
		for c := range next {
			if next[c] == o.lengths[c] {
				continue
			}
			if least < 0 || cmp.Or(cmp.Compare(cost(c, next[c]), cost(least, next[least])), cmp.Compare(o.clusters[least].Speed, o.clusters[c].Speed)) < 0 {
				least = c
			}
		}
		p = append(p, float64(least))
		next[least]++
	}
	return p
}

// starts has the scenario's own costs, the length, and the expected delay, each also with the full queues last.
func (o *orders) starts(effort) (points []point) {
	for _, cost := range []func(c, x int) float64{
		func(c, x int) float64 { return o.given[c](x, o.clusters[c].Speed) },
		func(_, x int) float64 { return float64(x) },
		func(c, x int) float64 { return float64(x+1) / o.clusters[c].Speed },
	} {
		sparing := func(c, x int) float64 {
			if x > 0 && x == o.clusters[c].Buffer {
				return math.Inf(1)
			}
			return cost(c, x)
		}
		points = append(points, o.by(cost), o.by(sparing))
	}
	return points
}

// around swaps two neighbours in the order, or moves all of one cluster's pairs a place forward or back.
func (o *orders) around(p point, _ int, _ effort) (near []point, finest bool) {
	for i := 1; i < len(p); i++ {
		q := slices.Clone(p)
		q[i-1], q[i] = q[i], q[i-1]
		near = append(near, q)
	}
	forward := func(p point, cluster float64) {
		for i := 1; i < len(p); i++ {
			if p[i] == cluster {
				p[i-1], p[i] = p[i], p[i-1]
			}
		}
	}
	for c := range o.clusters {
		earlier, later := slices.Clone(p), slices.Clone(p)
		forward(earlier, float64(c))
		slices.Reverse(later)
		forward(later, float64(c))
		slices.Reverse(later)
		near = append(near, earlier, later)
	}
	return near, true
}

func (o *orders) explain(best point, res *result.Result) {
	var words []string
	next := make([]int, len(o.clusters))
	for _, cluster := range best {
		c := int(cluster)
		words = append(words, fmt.Sprintf("%s %d", o.clusters[c].Name, next[c]))
		next[c]++
	}
	note := "the best order of clusters and lengths, the cheapest first: " + strings.Join(words, ", ")
	for c := range o.clusters {
		if !o.covers(c) {
			note += "; then any longer queues, by length"
			break
		}
	}
	res.Tell(result.Search.Note("%s", note))
}
