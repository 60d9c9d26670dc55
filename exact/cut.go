package exact

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// These limits are far below those of a chain with buffers, since a limit theory can take over.
const (
	mostCutStates    = 30_000
	mostCutSweepWork = 2e8 // transitions × sweeps
	mostCutTries     = 4
	// mostCutDrawn is the most servers under sampling. From there on the expansions in 1/N are good.
	mostCutDrawn = 9
	// negligible is the share of servers that may be at the cut.
	negligible = 1e-12
)

// solveCut solves a farm with no buffers as one whose buffers are too deep to matter.
func (f Farm) solveCut(ctx context.Context) ([]Group, error) {
	capacity, slots := 0.0, 1
	for _, c := range f.Clusters {
		if c.Buffer > 0 || c.Throughput != nil || len(f.batches()) > 1 || f.Routing.Pieces > 1 || f.Routing.ClusterDraws != nil {
			return nil, fmt.Errorf("%w: with batches, pieces, costs, a throughput or some buffers, the chain needs buffers at all servers", ErrNotCovered)
		}
		capacity += float64(c.Servers*c.slots()) * c.Speed
		slots = max(slots, c.slots())
	}
	load := f.Rate * f.Size.Moment(1) / capacity
	if load > 1-1e-12 {
		return nil, fmt.Errorf("%w: the servers have a load of %.4g", ErrOverloaded, load)
	}
	if f.Routing.Draws > 0 && f.servers() > mostCutDrawn {
		return nil, fmt.Errorf("%w: with no buffer, the chain of sampled servers takes at most %d", ErrTooLarge, mostCutDrawn)
	}
	f.Clusters = slices.Clone(f.Clusters)
	// No routing makes the tails fall faster than one line does, by load^N a level.
	depth := float64(slots) + 1 + math.Ceil(math.Log(negligible)/(float64(f.servers())*math.Log(load)))
	for try := 0; try < mostCutTries && f.fitsCut(depth); try++ {
		for i := range f.Clusters {
			f.Clusters[i].Buffer = int(depth)
		}
		_, groups, err := f.solveChainWithin(ctx, true, mostCutSweepWork)
		if err != nil {
			return nil, err
		}
		more := 0.0
		for i := range groups {
			more = max(more, levelsShort(groups[i].Tails))
			groups[i].Full, groups[i].Loss = 0, 0
		}
		if more == 0 {
			return groups, nil
		}
		depth += more
	}
	return nil, fmt.Errorf("%w: with no buffer, the chain is over the limit of %d states", ErrTooLarge, mostCutStates)
}

// fitsCut reports whether the chain is small enough with buffers of some depth.
func (f Farm) fitsCut(depth float64) bool {
	states := 1.0
	for _, c := range f.Clusters {
		for i := 1; i <= c.Servers && states <= mostCutStates; i++ {
			states *= (depth + float64(i)) / float64(i)
		}
	}
	return states <= mostCutStates && states*depth <= mostCutSweepWork/10
}

// levelsShort estimates how many more levels make the last tail negligible. The
// last tail itself is pressed down by the cut, so the rate of fall is taken before it.
func levelsShort(tails []float64) float64 {
	last := len(tails) - 1
	if tails[last] <= negligible {
		return 0
	}
	fall := min(tails[last-1]/tails[last-2], 0.999)
	return 1 + math.Ceil(1.5*math.Log(negligible/tails[last])/math.Log(fall))
}
