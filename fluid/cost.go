package fluid

import "fmt"

const (
	// mostCrowding bounds the ODE's stiffness from a tiny cluster.
	mostCrowding = 2000
	// mostBatchWork bounds the squared coordinates times the largest batch of a fixed point.
	mostBatchWork = 4e8
	// mostRecursionWork bounds the levels times the largest batch of a recursion: about a second.
	mostRecursionWork = 1e9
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
