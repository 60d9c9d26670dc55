package dist

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

// Empirical draws from a list of measured values, each with the same chance.
type Empirical struct {
	sorted  []float64
	moments [5]float64
}

// NewEmpirical returns the distribution of some values, which it copies.
func NewEmpirical(values []float64) (*Empirical, error) {
	e := &Empirical{sorted: slices.Clone(values)}
	slices.Sort(e.sorted)
	for _, x := range e.sorted {
		if !(x >= 0) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("the value %v is negative or not finite", x)
		}
		for k, power := 0, 1/float64(len(values)); k < len(e.moments); k, power = k+1, power*x {
			e.moments[k] += power
		}
	}
	if e.moments[1] == 0 {
		return nil, errors.New("there is no value above 0")
	}
	return e, nil
}

// Sample implements [Distribution].
func (e *Empirical) Sample(s *Stream) float64 { return e.sorted[s.IntN(len(e.sorted))] }

// Survival implements [Distribution].
func (e *Empirical) Survival(x float64) float64 {
	n := len(e.sorted)
	return float64(n-sort.Search(n, func(i int) bool { return e.sorted[i] > x })) / float64(n)
}

// Moment implements [Distribution].
func (e *Empirical) Moment(k int) float64 { return e.moments[k] }
