package fit

import (
	"math"

	"github.com/lbsim/lbsim/internal/lists"
)

const (
	binWidth = 0.15 // on the logarithmic axis of sizes
	// mostStrays bounds the chance of a request that fits no model, as real logs have a few.
	mostStrays = 0.005
	// busyCost is what a model must gain for having a busy share as well.
	busyCost = 4
)

// scorer gives the logarithm of the likelihood of a sample under a model. The law of the sizes is their own histogram.
type scorer struct {
	*requests
	spells []spell
	scores map[Model]float64

	recovery recovery
	sizes    [][]float64 // by spell
	counts   []float64
}

func (r *requests) newScorer() *scorer {
	spells := r.sample()
	return &scorer{requests: r, spells: spells, scores: map[Model]float64{}, sizes: make([][]float64, len(spells))}
}

func (s *scorer) score(m Model) float64 {
	if score, known := s.scores[m]; known {
		return score
	}
	score, sums := 0.0, make([]sum, len(s.byServer))
	for i, one := range s.spells {
		s.recovery.run(m, one)
		s.sizes[i] = append(s.sizes[i][:0], s.recovery.sizes...)
		score -= s.recovery.stretch
		for _, size := range s.sizes[i] {
			sums[one.server].add(max(0, size))
		}
	}
	speeds, unequal := speedsOf(sums)
	score += s.density(speeds) - float64(unequal)*speedErrors*speedErrors/2
	if m.Busy < 1 {
		score -= busyCost
	}
	s.scores[m] = score
	return score
}

// density returns the sum of the logarithms of the density at each size.
//
// Rounded sizes would look sharper than they are, so each is moved within its tick, and the axis
// is shifted until no bin is narrower than one. Each size is shared between two bins, which keeps
// the score from jumping as a size crosses an edge.
func (s *scorer) density(speeds []float64) (score float64) {
	const golden = 0.6180339887498949
	shift := max(4*s.Tick, s.meanStay/1e4)
	lowest := math.Log(shift / 4)
	clear(s.counts)
	n, strays, dither := 0.0, 0.0, 0.0
	for i, one := range s.spells {
		speed := speeds[one.server]
		for _, size := range s.sizes[i] {
			n++
			if dither += golden; dither >= 1 {
				dither--
			}
			x := (size+(dither-0.5)*s.Tick)*speed + shift
			if x < shift/3 {
				strays++
				continue
			}
			y := math.Log(x)
			place := (y - lowest) / binWidth
			bin := int(place)
			s.counts = lists.Extend(s.counts, bin+2)
			s.counts[bin] += float64(bin+1) - place
			s.counts[bin+1] += place - float64(bin)
			score -= y
		}
		score += float64(len(s.sizes[i])) * math.Log(speed)
	}
	for _, count := range s.counts {
		if count > 0 {
			score += count * math.Log(count/(n*binWidth))
		}
	}
	if strays > 0 {
		score += strays * math.Log(min(strays/n, mostStrays)/s.meanStay)
	}
	return score
}
