package sim

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
)

// lawTail is the upper tail of a law, on a grid of values that grow in proportion.
// For a light tail it is empty.
type lawTail []tailPoint

// tailPoint has the parts of a law's moments that lie beyond a value.
type tailPoint struct {
	value, chance float64
	first, second float64 // E[X; X > value] and E[X²; X > value]
}

func tabulateTail(key string, law dist.Distribution) (tail lawTail) {
	const step = 1.25
	defer fault.Blame(key, law)
	mean := law.Moment(1)
	if law.Moment(4) <= 30*math.Pow(mean, 4) { // an exponential has 24
		return nil
	}
	for x := mean; x < 1e30*mean; x *= step {
		chance := law.Survival(x)
		tail = append(tail, tailPoint{value: x, chance: chance})
		if chance*x*x < 1e-24*mean*mean {
			break
		}
	}
	if math.IsInf(law.Moment(2), 1) {
		tail[len(tail)-1].second = math.Inf(1)
	}
	for i := len(tail) - 2; i >= 0; i-- {
		mass, middle := tail[i].chance-tail[i+1].chance, tail[i].value*math.Sqrt(step)
		tail[i].first = tail[i+1].first + mass*middle
		tail[i].second = tail[i+1].second + mass*middle*middle
	}
	return tail
}

// batchTail is tabulateTail for the jobs in an arrival.
func batchTail(m *model.Model) lawTail {
	if len(m.BatchJobs) < 2 {
		return nil
	}
	tail := make(lawTail, len(m.BatchJobs))
	for i := len(tail) - 1; i >= 0; i-- {
		tail[i].value = float64(m.BatchJobs[i])
		if i+1 < len(tail) {
			next, mass := tail[i+1], m.BatchUpTo[i+1]-m.BatchUpTo[i]
			tail[i].chance = next.chance + mass
			tail[i].first = next.first + mass*next.value
			tail[i].second = next.second + mass*next.value*next.value
		}
	}
	return tail
}

// unseen returns the part of the tail that some draws are too few to show, or that
// is above the largest value that could show its effect.
func (t lawTail) unseen(draws, largest float64) tailPoint {
	const sightings = 3
	i := slices.IndexFunc(t, func(p tailPoint) bool { return p.chance*draws < sightings || p.value > largest })
	if i < 0 {
		return tailPoint{}
	}
	return t[i]
}
