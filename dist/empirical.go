package dist

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/internal/fault"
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

// Discrete draws from a short list of values.
type Discrete struct {
	Values  []float64
	Weights []float64 // of the values; they need not sum to 1
}

// Check reports bad parameters.
func (d Discrete) Check() error {
	const most = 1000
	err := fault.Between("values", len(d.Values), 1, most)
	for i, x := range d.Values {
		err = cmp.Or(err, fault.NotNegative(fmt.Sprintf("values.%d", i), x))
	}
	return cmp.Or(err, checkWeights(d.Weights, len(d.Values)))
}

// Sample implements [Distribution].
func (d Discrete) Sample(s *Stream) float64 {
	left, last := s.Float64()*floats.Sum(d.Weights), 0
	for i := 0; i < len(d.Weights) && left >= 0; i++ {
		if left -= d.Weights[i]; d.Weights[i] > 0 {
			last = i
		}
	}
	return d.Values[last]
}

// Survival implements [Distribution].
func (d Discrete) Survival(x float64) float64 {
	return mixed(d.Weights, func(i int) float64 {
		if d.Values[i] > x {
			return 1
		}
		return 0
	})
}

// Moment implements [Distribution].
func (d Discrete) Moment(k int) float64 {
	return mixed(d.Weights, func(i int) float64 { return math.Pow(d.Values[i], float64(k)) })
}
