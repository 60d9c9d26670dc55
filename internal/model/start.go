package model

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/system"
)

// Group is the servers of a cluster that begin with the same number of jobs.
type Group struct{ Jobs, Servers int }

// startWeights returns a cluster's start, as lengths to weights.
func startWeights(t *system.Transient, cluster int) map[int]float64 {
	switch {
	case t == nil:
		return map[int]float64{0: 1}
	case len(t.Starts) == 0:
		return map[int]float64{t.Start: 1}
	}
	return t.Starts[min(cluster, len(t.Starts)-1)]
}

// Groups shares a cluster's servers out among its starting lengths, shortest first, and
// leaves out those that get none. Each length has the whole part of its share. The servers
// that are left go to the largest remainders, and to the shorter length in a tie.
func Groups(t *system.Transient, cluster, servers int) []Group {
	weights := startWeights(t, cluster)
	lengths, total := weighted(weights)
	groups, remainders := make([]Group, len(lengths)), make([]float64, len(lengths))
	order, left := make([]int, len(lengths)), servers
	for i, jobs := range lengths {
		whole, remainder := math.Modf(weights[jobs] / total * float64(servers))
		groups[i], order[i] = Group{jobs, min(int(whole), left)}, i
		remainders[i] = math.Round(remainder * 1e9) // so that rounding breaks no tie
		left -= groups[i].Servers
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(remainders[b], remainders[a]) })
	for i := range left {
		groups[order[i%len(order)]].Servers++
	}
	return slices.DeleteFunc(groups, func(g Group) bool { return g.Servers == 0 })
}

// weighted returns the lengths that have any weight, in order, and the sum of the weights.
func weighted(weights map[int]float64) (lengths []int, total float64) {
	for _, jobs := range slices.Sorted(maps.Keys(weights)) {
		if weights[jobs] > 0 {
			lengths = append(lengths, jobs)
			total += weights[jobs]
		}
	}
	return lengths, total
}

func (m *Model) checkStart() error {
	const key = "transient.start"
	t := m.Transient
	switch n := len(t.Starts); {
	case n > 0 && t.Start != 0:
		return fault.At(key, "set only one of Start and Starts")
	case n > 1 && n != len(m.Clusters):
		return fault.At(key, "has %d starts for %d clusters: give one for all, or one for each", n, len(m.Clusters))
	}
	listed := 0
	for i, c := range m.Clusters {
		weights, own := startWeights(t, i), key
		if len(t.Starts) > 1 {
			own = fmt.Sprintf("%s.%d", key, i)
		}
		listed += len(weights)
		if listed > limit.StartLengths {
			return fault.At(key, "the limit is %d lengths, summed over the clusters", limit.StartLengths)
		}
		if err := checkLengths(own, weights, c.Buffer); err != nil {
			return err
		}
	}
	return nil
}

func checkLengths(key string, weights map[int]float64, buffer int) error {
	for _, jobs := range slices.Sorted(maps.Keys(weights)) {
		err := cmp.Or(fault.Between(key, jobs, 0, math.MaxInt32), fault.NotNegative(fmt.Sprintf("%s.%d", key, jobs), weights[jobs]))
		if err != nil {
			return err
		}
		if buffer > 0 && jobs > buffer && weights[jobs] > 0 {
			return fault.At(key, "%d jobs do not fit in a buffer of %d", jobs, buffer)
		}
	}
	if _, total := weighted(weights); total == 0 || math.IsInf(total, 0) {
		return fault.At(key, "the weights must have a finite sum above 0")
	}
	return nil
}

func (m *Model) deriveStart() {
	if t := m.Transient; t == nil || t.Start == 0 && len(t.Starts) == 0 {
		return
	}
	for i, c := range m.Clusters {
		groups := Groups(m.Transient, i, cmp.Or(m.Initial, c.Servers))
		m.StartGroups = append(m.StartGroups, groups)
		m.MixedStart = m.MixedStart || len(groups) > 1
		for _, g := range groups {
			m.StartJobs += float64(g.Jobs) * float64(g.Servers)
			m.LongestStart = max(m.LongestStart, g.Jobs)
		}
	}
}

// unusedLength returns a warning about the first starting length that no server has, or "".
func (m *Model) unusedLength() string {
	for i, groups := range m.StartGroups {
		lengths, _ := weighted(startWeights(m.Transient, i))
		for k, jobs := range lengths {
			if k == len(groups) || groups[k].Jobs != jobs {
				return fmt.Sprintf("no server of %s starts with %d jobs: that length's share of the %d is less than one server",
					m.Clusters[i].Name, jobs, m.Clusters[i].Servers)
			}
		}
	}
	return ""
}
