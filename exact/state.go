package exact

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

const mostBalanceStates = 2e7

// State is balanced fairness in one state of a pool.
type State struct {
	// LogBalance is the logarithm of the balance function Φ.
	LogBalance float64
	// Rates is the speed at which each class is served, all its jobs together (φ).
	Rates []float64
}

// State returns the balance function and the rates when each class has some number
// of jobs. Every class must list its servers.
func (p Pool) State(jobs []int) (State, error) {
	layout, err := p.resolve()
	if err != nil {
		return State{}, err
	}
	if len(jobs) != len(p.Classes) {
		return State{}, fmt.Errorf("a state needs a number of jobs for each of the %d classes", len(p.Classes))
	}
	strides := []int{1}
	for i, n := range jobs {
		if n < 0 || len(p.Classes[i].Servers) == 0 {
			return State{}, errors.New("a state needs classes that list their servers, and no negative number of jobs")
		}
		if float64(strides[i])*float64(n+1) > mostBalanceStates {
			return State{}, fmt.Errorf("%w: over %.0e states lie below this one", ErrTooLarge, mostBalanceStates)
		}
		strides = append(strides, strides[i]*(n+1))
	}
	// Φ(x) is the sum of Φ with one job fewer, over the capacity of the classes present.
	logs := make([]float64, strides[len(jobs)])
	counted := make([]int, layout.Servers()) // by server: the last state whose capacity has it
	spans := layout.Spans()
	var terms []float64
	for state := 1; state < len(logs); state++ {
		capacity := 0.0
		terms = terms[:0]
		for i, c := range p.Classes {
			if state/strides[i]%(jobs[i]+1) == 0 {
				continue
			}
			terms = append(terms, logs[state-strides[i]])
			for _, server := range c.Servers {
				if counted[server] != state {
					counted[server] = state
					capacity += layout.Clusters[spans.Find(server)].Speed
				}
			}
		}
		logs[state] = floats.LogSumExp(terms) - math.Log(capacity)
	}
	s := State{LogBalance: logs[len(logs)-1], Rates: make([]float64, len(jobs))}
	for i, n := range jobs {
		if n > 0 {
			s.Rates[i] = math.Exp(logs[len(logs)-1-strides[i]] - s.LogBalance)
		}
	}
	return s, nil
}
