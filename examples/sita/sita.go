// Package sita is a policy that lbsim does not ship: size-interval task assignment,
// of Harchol-Balter, Crovella and Murta, "On Choosing a Task Assignment Policy for a
// Distributed Server System". Each server takes the jobs of one interval of sizes,
// so that small jobs never wait behind large ones.
package sita

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/policy"
)

// Policy gives the smallest jobs to the slowest server, and the largest to the fastest.
type Policy struct {
	Cutoffs []float64 `key:"cutoffs" help:"The sizes that part the servers' intervals, in rising order."`
}

// New puts the servers in order of speed.
func (p Policy) New(farm policy.Farm) (policy.Picker, error) {
	if len(p.Cutoffs) != farm.Servers()-1 || !slices.IsSorted(p.Cutoffs) {
		return nil, fmt.Errorf("%d servers need %d cutoffs in rising order, not %v", farm.Servers(), farm.Servers()-1, p.Cutoffs)
	}
	servers := make([]int, farm.Servers())
	for i := range servers {
		servers[i] = i
	}
	speed := func(server int) float64 { return farm.Clusters[farm.ClusterOf(server)].Speed }
	slices.SortStableFunc(servers, func(a, b int) int { return cmp.Compare(speed(a), speed(b)) })
	return &picker{cutoffs: p.Cutoffs, servers: servers}, nil
}

type picker struct {
	cutoffs []float64
	servers []int   // one for each interval
	size    float64 // of the job that is arriving
}

func (p *picker) ReadJob(job policy.Job) { p.size = job.Size }

func (p *picker) Pick(policy.View) int {
	interval, _ := slices.BinarySearch(p.cutoffs, p.size)
	return p.servers[interval]
}
