package dist

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/lbsim/lbsim/internal/fault"
)

// PhaseType is a [Distribution] made of exponential phases, for which the theory
// has a finite ODE, and so a CLT band and a 1/N term.
type PhaseType interface {
	Distribution
	// Chain returns the phases, or nil if there are too many to list.
	Chain() []Phase
}

// Phase is one exponential stretch. A draw begins in some phase, and goes through
// those after it in the chain until it has done one that is Last.
type Phase struct {
	Start float64 // the chance of beginning here
	Mean  float64
	Last  bool
}

const (
	longestChain = 1000
	mostStages   = 100
	mostPhases   = 1_000_000
)

// Chain implements [PhaseType].
func (e Exponential) Chain() []Phase { return []Phase{{Start: 1, Mean: orOne(e.Mean), Last: true}} }

// Erlang is the sum of some equal exponential phases.
type Erlang struct {
	Phases int
	Mean   float64 // of the sum; zero means 1
}

// Check reports bad parameters.
func (e Erlang) Check() error { return fault.Between("phases", e.Phases, 1, mostPhases) }

func (e Erlang) gamma() Gamma { return Gamma{Shape: float64(e.Phases), Mean: e.Mean} }

// Sample implements [Distribution].
func (e Erlang) Sample(s *Stream) float64 { return e.gamma().Sample(s) }

// Survival implements [Distribution].
func (e Erlang) Survival(x float64) float64 { return e.gamma().Survival(x) }

// Moment implements [Distribution].
func (e Erlang) Moment(k int) float64 { return e.gamma().Moment(k) }

// Chain implements [PhaseType].
func (e Erlang) Chain() []Phase {
	if e.Phases > longestChain {
		return nil
	}
	return Stages{slices.Repeat([]float64{orOne(e.Mean) / float64(e.Phases)}, e.Phases)}.Chain()
}

// Stages is the sum of exponential stages, as of a job that passes through a chain of services.
type Stages struct{ Means []float64 }

// Check reports bad parameters.
func (s Stages) Check() error { return checkMeans(s.Means, mostStages) }

// Sample implements [Distribution].
func (s Stages) Sample(stream *Stream) (sum float64) {
	for _, mean := range s.Means {
		sum += mean * stream.ExpFloat64()
	}
	return sum
}

// Survival implements [Distribution], by a matrix exponential: the sum of
// exponentials in the textbooks breaks down when two means are close.
func (s Stages) Survival(x float64) float64 {
	n := len(s.Means)
	if x > 1000*floats.Sum(s.Means) {
		return 0
	}
	generator := mat.NewDense(n, n, nil)
	for i, mean := range s.Means {
		if generator.Set(i, i, -max(x, 0)/mean); i+1 < n {
			generator.Set(i, i+1, max(x, 0)/mean)
		}
	}
	var moved mat.Dense
	moved.Exp(generator)
	return min(1, max(0, floats.Sum(moved.RawRowView(0))))
}

// Moment implements [Distribution]. It is k! times the sum of all products of k means.
func (s Stages) Moment(k int) float64 {
	products := make([]float64, k+1)
	products[0] = 1
	for _, mean := range s.Means {
		for j := 1; j <= k; j++ {
			products[j] += mean * products[j-1]
		}
	}
	return math.Gamma(float64(k+1)) * products[k]
}

// Chain implements [PhaseType].
func (s Stages) Chain() (chain []Phase) {
	for i, mean := range s.Means {
		chain = append(chain, Phase{Start: float64(1 - min(i, 1)), Mean: mean, Last: i == len(s.Means)-1})
	}
	return chain
}

// HyperExponential is exponential with one of several means.
type HyperExponential struct {
	Means   []float64
	Weights []float64 // of the means; they need not sum to 1
}

// Check reports bad parameters.
func (h HyperExponential) Check() error {
	return cmp.Or(checkMeans(h.Means, longestChain), checkWeights(h.Weights, len(h.Means)))
}

// Sample implements [Distribution].
func (h HyperExponential) Sample(s *Stream) float64 {
	var x [1]float64
	h.fill(x[:], s)
	return x[0]
}

// Survival implements [Distribution].
func (h HyperExponential) Survival(x float64) float64 {
	return mixed(h.Weights, func(i int) float64 { return Exponential{h.Means[i]}.Survival(x) })
}

// Moment implements [Distribution].
func (h HyperExponential) Moment(k int) float64 {
	return mixed(h.Weights, func(i int) float64 { return Exponential{h.Means[i]}.Moment(k) })
}

// Chain implements [PhaseType].
func (h HyperExponential) Chain() (chain []Phase) {
	for i, mean := range h.Means {
		chain = append(chain, Phase{Start: h.Weights[i] / floats.Sum(h.Weights), Mean: mean, Last: true})
	}
	return chain
}

// Phases is the sum of a random number of equal exponential phases.
type Phases struct {
	mean          float64
	counts        []int
	weights, upTo []float64
}

// NewPhases returns the sum of counts[i] phases of one mean, with weights[i].
func NewPhases(phaseMean float64, counts []int, weights []float64) (*Phases, error) {
	err := cmp.Or(fault.Positive("phase_mean", phaseMean), checkWeights(weights, len(counts)))
	for i := 0; err == nil && i < len(counts); i++ {
		err = fault.Between("counts", counts[i], 1, mostPhases)
	}
	if err != nil {
		return nil, err
	}
	return &Phases{phaseMean, slices.Clone(counts), slices.Clone(weights), floats.CumSum(make([]float64, len(weights)), weights)}, nil
}

// NewZipfPhases returns the sum of k phases of one mean, for k up to most, with the weight k^−alpha.
func NewZipfPhases(phaseMean float64, most int, alpha float64) (*Phases, error) {
	if err := cmp.Or(fault.Between("zipf.max", most, 1, mostPhases), within("zipf.alpha", alpha, 0, 1000)); err != nil {
		return nil, err
	}
	counts, weights := make([]int, most), make([]float64, most)
	for i := range most {
		counts[i], weights[i] = i+1, math.Pow(float64(i+1), -alpha)
	}
	return NewPhases(phaseMean, counts, weights)
}

func (p *Phases) erlang(i int) Erlang { return Erlang{p.counts[i], p.mean * float64(p.counts[i])} }

// Sample implements [Distribution].
func (p *Phases) Sample(s *Stream) float64 {
	last := len(p.upTo) - 1
	u := s.Float64() * p.upTo[last]
	return p.erlang(sort.Search(last, func(i int) bool { return u < p.upTo[i] })).Sample(s)
}

// Survival implements [Distribution].
func (p *Phases) Survival(x float64) float64 {
	return mixed(p.weights, func(i int) float64 { return p.erlang(i).Survival(x) })
}

// Moment implements [Distribution].
func (p *Phases) Moment(k int) float64 {
	return mixed(p.weights, func(i int) float64 { return p.erlang(i).Moment(k) })
}

// Chain implements [PhaseType].
func (p *Phases) Chain() []Phase {
	chain := p.erlang(slices.Index(p.counts, slices.Max(p.counts))).Chain()
	if chain != nil {
		chain[0].Start = 0
		for i, count := range p.counts {
			chain[len(chain)-count].Start += p.weights[i] / p.upTo[len(p.upTo)-1]
		}
	}
	return chain
}

func mixed(weights []float64, part func(i int) float64) float64 {
	sum, total := 0.0, 0.0
	for i, w := range weights {
		sum, total = sum+w*part(i), total+w
	}
	return sum / total
}

func checkMeans(means []float64, most int) error {
	if len(means) == 0 || len(means) > most {
		return fault.At("means", "needs from 1 to %d values, not %d", most, len(means))
	}
	for i, mean := range means {
		if err := fault.Positive(fmt.Sprintf("means.%d", i), mean); err != nil {
			return err
		}
	}
	return nil
}

func checkWeights(weights []float64, n int) error {
	if len(weights) != n {
		return fault.At("weights", "has %d values, and needs %d", len(weights), n)
	}
	if total := floats.Sum(weights); !(total > 0) || math.IsInf(total, 0) || slices.Min(weights) < 0 {
		return fault.At("weights", "must not be negative, and must have a finite sum above 0")
	}
	return nil
}
