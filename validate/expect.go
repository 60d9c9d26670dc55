package validate

import (
	"cmp"
	"fmt"
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// Expectation is a value of your own for a figure, such as one from a paper.
type Expectation struct {
	result.Key
	// Margin is how far the truth may be from the Value, as by its rounding or its own error.
	Value, Margin float64
}

// expected returns the prediction that some expectations make.
func expected(sys sim.System, all []Expectation) (*prediction, error) {
	p := newPrediction(sys)
	for _, e := range all {
		if math.IsNaN(e.Value) || math.IsInf(e.Value, 0) || fault.NotNegative("margin", e.Margin) != nil {
			return nil, fault.At("expect", "%s needs a finite value, and a margin that is not negative", e.Label())
		}
		e.Group = cmp.Or(e.Group, result.All)
		p.add(e.Key, result.Expected, e.Value, result.Some(e.Margin))
		p.expects = append(p.expects, e.Key)
	}
	return p, nil
}

// checkMeasured makes a doubt of each expectation that the run cannot judge.
func (p *prediction) checkMeasured(res *result.Result) {
	for _, key := range p.expects {
		if row, _ := res.Rows.Find(result.Simulation, key); !row.Low.Valid {
			p.doubts = append(p.doubts, fmt.Sprintf("the run has no interval for %s: see that the system has that figure, or that measure asks for it", key.Label()))
		}
	}
}
