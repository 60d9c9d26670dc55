package exact

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	mostSweepWork = 1.5e10 // transitions × sweeps: about a minute
	// leastChance keeps every level's states comparable where the level's own chance would underflow.
	leastChance = 1e-200
	// leastSettled is the chance down to which each state must settle by itself, so that rare figures have their digits.
	leastSettled = 1e-36
)

// generator is a chain's transitions, by state. Each leads at most one level down.
type generator struct {
	first, other []int32
	rate         []float64
	level        []int32 // the jobs in each state
}

// reversed returns the transitions by the state that they lead to, each over that state's total rate.
func (g *generator) reversed() *generator {
	r := &generator{first: make([]int32, len(g.first)+1), other: make([]int32, len(g.other)), rate: make([]float64, len(g.rate))}
	leaving := make([]float64, len(g.level))
	for from := range leaving {
		leaving[from] = floats.Sum(g.rate[g.first[from]:g.first[from+1]])
	}
	for _, to := range g.other {
		r.first[to+2]++
	}
	for i := 2; i < len(r.first); i++ {
		r.first[i] += r.first[i-1]
	}
	for from := range leaving {
		for t := g.first[from]; t < g.first[from+1]; t++ {
			at := &r.first[g.other[t]+1]
			r.other[*at], r.rate[*at] = int32(from), g.rate[t]/leaving[g.other[t]]
			*at++
		}
	}
	return r
}

// dropUnreached cuts the chain down to the states that the first, an empty farm, can lead
// to, and returns their old numbers. Sweeps would leave the others a chance that only fades.
func (g *generator) dropUnreached() (kept []int32) {
	reached := make([]bool, len(g.level))
	reached[0], kept = true, []int32{0}
	for i := 0; i < len(kept); i++ {
		for _, to := range g.other[g.first[kept[i]]:g.first[kept[i]+1]] {
			if !reached[to] {
				reached[to], kept = true, append(kept, to)
			}
		}
	}
	slices.Sort(kept)
	numbers := make([]int32, len(g.level))
	for number, state := range kept {
		numbers[state] = int32(number)
	}
	// The transitions are moved up within their own lists.
	left := generator{first: []int32{0}, other: g.other[:0], rate: g.rate[:0]}
	for _, state := range kept {
		for t := g.first[state]; t < g.first[state+1]; t++ {
			left.other, left.rate = append(left.other, numbers[g.other[t]]), append(left.rate, g.rate[t])
		}
		left.first, left.level = append(left.first, int32(len(left.other))), append(left.level, g.level[state])
	}
	*g = left
	return kept
}

// stationary returns the chance of each state. It uses the generator up.
func (g *generator) stationary(ctx context.Context, mostWork float64) ([]float64, error) {
	all, kept := make([]float64, len(g.level)), g.dropUnreached()
	chances, err := g.sweep(ctx, mostWork)
	for i, chance := range chances {
		all[kept[i]] = chance
	}
	return all, err
}

// sweep solves a chain whose states all lead to each other. Gauss-Seidel sweeps
// settle the states within each level; between them, the levels' own chain is solved exactly,
// which removes the slow drift of the backlog (Takahashi's aggregation).
func (g *generator) sweep(ctx context.Context, mostWork float64) ([]float64, error) {
	into, levels := g.reversed(), newLevels(g)
	chances := slices.Repeat([]float64{1 / float64(len(g.level))}, len(g.level))
	before := slices.Clone(chances)
	var total, relative changes
	solved := false // though perhaps not to the digits of the rarest states
	update := func(state int) {
		sum := 0.0
		for t := into.first[state]; t < into.first[state+1]; t++ {
			sum += chances[into.other[t]] * into.rate[t]
		}
		chances[state] = max(sum, leastChance)
	}
	for sweeps := 0; float64(sweeps)*float64(len(g.other)+1000) < mostWork; sweeps += 2 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		levels.rebalance(chances)
		for state := range chances {
			update(state)
		}
		for state := range slices.Backward(chances) {
			update(state)
		}
		floats.Scale(1/floats.Sum(chances), chances)
		total, relative = append(total, floats.Distance(chances, before, 1)), append(relative, mostRelativeChange(chances, before))
		copy(before, chances)
		solved = solved || total.leave(1e-11)
		if solved && relative.leave(1e-6) {
			break
		}
	}
	if !solved {
		return nil, fmt.Errorf("%w: the chain mixes too slowly to be solved", ErrTooLarge)
	}
	return chances, nil
}

func mostRelativeChange(now, before []float64) (most float64) {
	for state, chance := range now {
		if chance > leastSettled {
			most = max(most, math.Abs(chance-before[state])/chance)
		}
	}
	return most
}

// changes are how far each round of sweeps moved the chances.
type changes []float64

// leave reports whether less than some error is left. That is the rest of a geometric
// series, whose ratio the last rounds show, unless the changes are only rounding.
func (c changes) leave(most float64) bool {
	if len(c) <= 10 {
		return false
	}
	last := c[len(c)-1]
	ratio := math.Pow(last/c[len(c)-11], 0.1)
	return last < most/1000 || ratio < 1 && last/(1-ratio) < most
}

// levels is the chain of the number of jobs.
type levels struct {
	of       []int32
	count    int
	reach    int       // the most levels that a transition goes up
	down, up []float64 // by state: its rate of going down, and of going more than each j up
}

func newLevels(g *generator) *levels {
	l := &levels{of: g.level, count: int(slices.Max(g.level)) + 1, down: make([]float64, len(g.level))}
	for from, level := range g.level {
		for _, to := range g.other[g.first[from]:g.first[from+1]] {
			l.reach = max(l.reach, int(g.level[to]-level))
		}
	}
	l.up = make([]float64, len(g.level)*l.reach)
	for from, level := range g.level {
		for t := g.first[from]; t < g.first[from+1]; t++ {
			if rise := int(g.level[g.other[t]] - level); rise < 0 {
				l.down[from] += g.rate[t]
			} else {
				floats.AddConst(g.rate[t], l.up[from*l.reach:][:rise])
			}
		}
	}
	return l
}

// rebalance scales each level so that the flow down out of it equals the flow up to it or past it.
func (l *levels) rebalance(chances []float64) {
	mass, down, up := make([]float64, l.count), make([]float64, l.count), make([]float64, l.count*l.reach)
	for state, chance := range chances {
		level := int(l.of[state])
		mass[level] += chance
		down[level] += chance * l.down[state]
		for j := range l.reach {
			up[level*l.reach+j] += chance * l.up[state*l.reach+j]
		}
	}
	wanted := make([]float64, l.count)
	wanted[0] = 1
	for level := 1; level < l.count; level++ {
		for j := range min(l.reach, level) {
			from := level - 1 - j
			wanted[level] += wanted[from] * (up[from*l.reach+j] / mass[from]) * (mass[level] / down[level])
		}
		if wanted[level] > 1e100 {
			floats.Scale(1e-100, wanted[:level+1])
		}
	}
	total := floats.Sum(wanted)
	for state, level := range l.of {
		chances[state] = max(leastChance, chances[state]/mass[level]*(wanted[level]/total))
	}
}
