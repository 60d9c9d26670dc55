package model

import (
	"cmp"
	"math"
	"sync"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/system"
)

// manyJobs stands for a queue without end, at which a shared server's throughput decides whether it keeps up.
const manyJobs = 1_000_000

func (m *Model) deriveServers() error {
	m.First = []int{0}
	for i := range m.Clusters {
		c := &m.Clusters[i]
		if err := m.checkThroughput(i); err != nil {
			return err
		}
		m.statesWeights = m.statesWeights || c.Weight != 0
		c.Weight = cmp.Or(c.Weight, c.Capacity())
		m.Servers += c.Servers
		m.First = append(m.First, m.Servers)
		m.TimePerSize = append(m.TimePerSize, 1/c.Speed)
		m.Capacity += float64(c.Servers) * c.Capacity() / m.Busy
		m.totalWeight += float64(c.Servers) * c.Weight
		m.AllSlots += float64(c.Servers) * float64(c.Slots)
		m.Room = append(m.Room, cmp.Or(c.Buffer, math.MaxInt))
		if c.Buffer > 0 {
			m.BufferedClusters++
		}
	}
	m.ClusterTable = sync.OnceValue(m.tabulateClusters)
	return nil
}

func (m *Model) tabulateClusters() []uint16 {
	if len(m.Clusters) == 1 {
		return nil
	}
	table := make([]uint16, m.Servers)
	for c := range m.Clusters {
		for server := m.First[c]; server < m.First[c+1]; server++ {
			table[server] = uint16(c)
		}
	}
	return table
}

// AtOnce returns the most jobs that a server of a cluster has in service.
func (m *Model) AtOnce(cluster int) int {
	if m.Discipline == system.PS {
		return math.MaxInt
	}
	return m.Clusters[cluster].Slots
}

// Throughput returns the total rate of a server that holds some jobs, over its speed.
// A value that cannot be one ends the work under a fault.Catch.
func (m *Model) Throughput(cluster, jobs int) float64 {
	c := &m.Clusters[cluster]
	if c.Throughput == nil || jobs == 0 {
		return float64(min(jobs, c.Slots))
	}
	key, n := m.clusterKey(cluster, "throughput"), min(jobs, m.AtOnce(cluster))
	defer fault.Blame(key, c.Throughput)
	total := c.Throughput.Total(n)
	if !(total >= 1/limit.Scale && total <= limit.Scale) {
		fault.Abort(fault.At(key, "must be a positive number from %g to %g, but is %v at n = %d", 1/limit.Scale, limit.Scale, total, n))
	}
	return total
}

// checkThroughput tries the short queues, so that most bad values show before a run.
func (m *Model) checkThroughput(cluster int) (err error) {
	c := &m.Clusters[cluster]
	if c.Throughput == nil {
		return nil
	}
	defer fault.Catch(&err, "throughput", c.Throughput)
	for n := 1; n <= min(m.AtOnce(cluster), cmp.Or(c.Buffer, max(c.Slots, 64))); n++ {
		m.Throughput(cluster, n)
	}
	return nil
}

// backloggedCapacity returns the work that a server does per unit time when its queue is very long.
func (m *Model) backloggedCapacity(cluster int) float64 {
	c := &m.Clusters[cluster]
	if m.Discipline != system.PS || c.Throughput == nil || c.Buffer > 0 {
		return c.Capacity() / m.Busy
	}
	// Far out a formula may fall to nothing, which is no fault but a finding.
	if total := c.Throughput.Total(manyJobs); total > 0 {
		return c.Speed * total / m.Busy
	}
	return 0
}
