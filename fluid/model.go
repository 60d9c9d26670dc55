package fluid

import (
	"errors"
	"fmt"
	"slices"
)

// Model is the limit of a Markov chain whose state moves in steps of order 1/N,
// at rates of order N.
//
// Derivatives are taken numerically, so the functions must be smooth a little
// beyond the states that can occur: do not clamp. The coordinates must be free of
// one another: of shares that sum to 1, leave one out.
type Model struct {
	// Start is the state at time 0.
	Start []float64
	// Drift adds the sum of rate × jump (the papers' F) to out, which comes zeroed.
	Drift func(t float64, s, out []float64)
	// Noise adds the sum of rate × jump × jumpᵀ (Q) to out, which comes zeroed.
	// Nil gives the limit only.
	Noise func(t float64, s []float64, out [][]float64)
	// Skew adds the sum of rate × jump⊗³ to out, which comes zeroed. Only the 1/N² term
	// needs it. Whoever changes the jumps of a model must change or clear this too.
	Skew func(t float64, s []float64, out [][][]float64)
	// Correction, if set, adds the drift's own 1/N term (F₁) to out, as sampling
	// without replacement needs.
	Correction func(t float64, s, out []float64)
	// NextBreak, if set, returns the next time after t that no step may cross.
	NextBreak func(t float64) float64
	// Memoryless vouches that the rates depend on nothing but the state: the picker
	// keeps no list, counter or last choice. Only then do the 1/N term and the
	// covariance hold, and only then does package validate rely on them.
	Memoryless bool

	// startNoise, if set, adds the covariance of a start that is itself random to out.
	startNoise func(start []float64, out [][]float64)
	// builtIn says that the drift is known to be finite and smooth.
	builtIn bool
	// knowsSlots says that [Layout.Model] wrote the departures.
	knowsSlots bool
	// chain replaces the numerical derivatives. A model that is handed out has
	// none, since its drift may be changed.
	chain *chain
}

// State is a model at one time. With N servers, one run is normal round Limit
// with covariance Covariance/N, and the mean of many is Limit + Shift/N.
type State struct {
	Limit []float64
	// Shift (V) and Covariance (W) are nil for a model with no Noise, or with
	// more than 500 coordinates.
	Shift      []float64
	Covariance [][]float64

	shift2 []float64 // the 1/N² term, where a farm has asked for it
}

// mostBand is the most coordinates for which the covariance and the 1/N term are
// computed. They cost the cube of that number.
const mostBand = 500

func (m Model) check() error {
	if len(m.Start) == 0 || m.Drift == nil {
		return errors.New("a fluid model needs a start and a drift")
	}
	return nil
}

func (m Model) banded() bool { return m.Noise != nil && len(m.Start) <= mostBand }

// startCovariance fills a zeroed flat matrix with the covariance at time 0.
func (m Model) startCovariance(w []float64) {
	if m.startNoise != nil {
		m.startNoise(m.Start, rows(w, len(m.Start)))
	}
}

func (m Model) drift(t float64, s, out []float64) {
	clear(out)
	m.Drift(t, s, out)
}

// Jump is one kind of transition.
type Jump struct {
	// Move maps a coordinate to its change, times N.
	Move map[int]float64
	// Rate is how often it happens, per server and unit time.
	Rate func(t float64, s []float64) float64
}

// FromJumps returns the model of a list of transitions.
func FromJumps(start []float64, jumps []Jump) (Model, error) {
	moves := make([][]change, len(jumps))
	for j, jump := range jumps {
		if jump.Rate == nil {
			return Model{}, fmt.Errorf("jump %d has no rate", j)
		}
		for at, by := range jump.Move {
			if at < 0 || at >= len(start) {
				return Model{}, fmt.Errorf("jump %d moves coordinate %d, but they are numbered from 0 to %d", j, at, len(start)-1)
			}
			moves[j] = append(moves[j], change{at, by})
		}
	}
	return Model{
		Start: start,
		Drift: func(t float64, s, out []float64) {
			for j, move := range moves {
				rate := jumps[j].Rate(t, s)
				for _, a := range move {
					out[a.at] += rate * a.by
				}
			}
		},
		Noise: func(t float64, s []float64, out [][]float64) {
			for j, move := range moves {
				rate := jumps[j].Rate(t, s)
				for _, a := range move {
					for _, b := range move {
						out[a.at][b.at] += rate * a.by * b.by
					}
				}
			}
		},
		Skew: func(t float64, s []float64, out [][][]float64) {
			for j, move := range moves {
				addCube(out, jumps[j].Rate(t, s), move)
			}
		},
	}, nil
}

// rows returns a view of a flat square matrix with n columns.
func rows(flat []float64, n int) [][]float64 { return slices.Collect(slices.Chunk(flat, n)) }
