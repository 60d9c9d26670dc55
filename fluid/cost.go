package fluid

import (
	"fmt"
	"math"
)

const (
	// mostCrowding bounds the ODE's stiffness from a tiny cluster.
	mostCrowding = 2000
	// mostBatchWork bounds the squared coordinates times the largest batch of a fixed point.
	mostBatchWork = 4e8
	// mostRecursionWork bounds the levels times the largest batch of a recursion: about a second.
	mostRecursionWork = 1e9
	// mostPhased bounds the coordinates of a fixed point over phases that no recursion gives.
	mostPhased = 1000
)

// crowding returns the most arrivals that a server can get during one service. A cluster
// makes its offer however small it is, so all of them can go to its few servers. The
// ODE then needs that many steps for each service.
func (f Farm) crowding() (most float64) {
	for i := range f.Routing.ClusterDraws {
		most = max(most, f.Rate/f.Clusters[i].Share/f.serviceRate(i))
	}
	return most
}

func tooCrowded(crowding float64) error {
	return fmt.Errorf("%w: a cluster is so small that each of its servers can get %.2g arrivals during one service, over the ODE's limit of %d",
		ErrTooLarge, crowding, mostCrowding)
}

// checkCost refuses at once a fixed point that the ODE would take minutes to reach.
func (f Farm) checkCost() error {
	if crowding := f.crowding(); crowding > mostCrowding {
		return tooCrowded(crowding)
	}
	batch, coordinates, passed := len(f.batchTail()), 0, 0
	for _, c := range f.Clusters {
		levels := 4 * batch // some servers hold several batches
		if c.Buffer > 0 {
			levels = min(levels, c.Buffer)
		}
		coordinates += levels
		passed = max(passed, min(batch, levels))
	}
	if n := float64(coordinates); batch > 1 && n*n*float64(passed) > mostBatchWork {
		return fmt.Errorf("%w: batches of %d jobs need about %d coordinates, which is over the ODE's limit for a fixed point", ErrTooLarge, batch, coordinates)
	}
	return nil
}

// phaseRates returns the rates of the quickest phase and of the slowest, over all clusters.
func (f Farm) phaseRates() (quick, slow float64) {
	slow = math.Inf(1)
	for _, phase := range f.phases() {
		for _, c := range f.Clusters {
			quick, slow = max(quick, c.Speed/phase.Mean), min(slow, c.Speed/phase.Mean)
		}
	}
	return quick, slow
}

// checkPhaseSize refuses a fixed point over too many phases and levels.
func (l Layout) checkPhaseSize() error {
	if len(l.starts) > 1 && l.size() > mostPhased {
		return fmt.Errorf("%w: the ODE over phases needs %d coordinates (levels × phases, over all clusters), over the limit of %d for a fixed point: use smaller buffers or fewer phases",
			ErrTooLarge, l.size(), mostPhased)
	}
	return nil
}

// checkPhaseWork refuses at once a period that has too many steps, each about three of the quickest phase long.
func (l Layout) checkPhaseWork(until float64) error {
	if len(l.starts) == 1 {
		return nil
	}
	quick, _ := l.farm.phaseRates()
	if steps := quick * until / 3; steps*float64(l.size()+20) > mostWork {
		return fmt.Errorf("%w: the shortest phase needs about %.2g steps of %d coordinates; shorten the period", ErrTooLarge, steps, l.size())
	}
	return nil
}
