package plan

import (
	"context"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/validate"
)

// candidate is what differs between the systems of one search.
type candidate struct {
	servers int
	rate    float64
	change  string
}

// theory gives a system's predicted figures.
type theory func(context.Context, sim.System) (result.Rows, error)

// limitRows is the quick theory, which in a small farm may be well off.
func limitRows(ctx context.Context, sys sim.System) (result.Rows, error) {
	res, err := validate.Predict(ctx, sys, validate.Options{LimitOnly: true})
	if err != nil {
		return nil, err
	}
	return res.Rows, nil
}

// allRows returns the figures of every theory. They are kept, since a large chain takes seconds.
func (s *search) allRows(ctx context.Context, sys sim.System) (result.Rows, error) {
	key := candidate{s.farmIn(sys).Servers(), sys.Arrivals.Rate, s.change}
	if rows, known := s.predicted[key]; known {
		return rows, nil
	}
	res, err := validate.Predict(ctx, sys, validate.Options{})
	if err != nil {
		return nil, err
	}
	s.predicted[key] = res.Rows
	return res.Rows, nil
}

// theories returns those that lead a search to its start, each from the answer of the one before.
func (s *search) theories() []theory {
	if s.sys.Transient != nil {
		return []theory{limitRows}
	}
	return []theory{limitRows, s.allRows}
}

// bestRow returns the prediction of a figure that has the least error.
func bestRow(rows result.Rows, key result.Key) (result.Row, bool) {
	for _, method := range []result.Method{result.Exact, result.Refined2, result.Refined} {
		if row, found := rows.Find(method, key); found {
			return row, true
		}
	}
	first := slices.IndexFunc(rows, func(r result.Row) bool { return r.Key == key })
	if first < 0 {
		return result.Row{}, false
	}
	return rows[first], true
}

// inTheory reports whether a theory says that a system meets every target, and the figures that it went by.
func (s *search) inTheory(ctx context.Context, predict theory, sys sim.System) (rows result.Rows, met bool, err error) {
	all, err := predict(ctx, sys)
	if err != nil {
		return nil, false, err
	}
	// The limit in which nobody waits would start every search at the edge of overload.
	if features := model.Features(sys.Features()); features.Has(model.JSQ, model.JIQ) && !traits.Buffered(sys.Clusters) {
		all = all.Where(func(r result.Row) bool { return r.Method != result.Fluid })
		if all == nil {
			return nil, false, validate.ErrNoTheory
		}
	}
	for _, t := range s.targets {
		row, found := bestRow(all, t.Key)
		if t.Every || !found && t.Metric != result.Tail {
			return nil, false, validate.ErrNoTheory
		}
		if !found { // too rare to have a row
			continue
		}
		rows = append(rows, row)
		if !t.allows(row.Value) {
			return rows, false, nil
		}
	}
	return rows, true, nil
}

// guess returns the answer of the best theory, or where there is none the servers for a load of 0.8.
func (s *search) guess(ctx context.Context, busy float64, most int) (servers int, predicted bool) {
	plain := int(math.Ceil(min(busy/0.8, float64(most))))
	servers, stride := plain, plain/8
	for _, predict := range s.theories() {
		found, err := fewest(servers, stride, min(most, 100*plain), func(n int) (bool, error) {
			sys, unusable := s.sized(n)
			if unusable != nil {
				return false, nil //nolint:nilerr // too few servers simply miss
			}
			_, met, err := s.inTheory(ctx, predict, sys)
			return met, err
		})
		if err == nil && found <= 100*plain {
			servers, stride, predicted = found, found/100, true
		}
	}
	return servers, predicted
}

// exactRows returns the figures that theory gives exactly. A policy of the user's gets
// none, since only a validation shows that it does what it says.
func (s *search) exactRows(ctx context.Context, sys sim.System) result.Rows {
	if sys.Transient != nil || s.farmIn(sys).Servers() >= s.inexactFrom || slices.Contains(sys.Features(), model.Claimed) {
		return nil
	}
	all, _ := s.allRows(ctx, sys) // without a theory, the simulation decides
	rows := all.Where(func(r result.Row) bool { return r.Method == result.Exact })
	if rows == nil {
		s.inexactFrom = s.farmIn(sys).Servers()
	}
	return rows
}

// settle returns the trial that exact figures give alone: if one misses its target, or every target has one.
func (s *search) settle(n int, exact result.Rows) (t trial, settled bool) {
	var findings []finding
	for _, target := range s.targets {
		if f, decided := target.judgeExactly(exact); decided {
			findings = append(findings, f)
		}
	}
	t = sumUp(n, findings, false)
	return t, t.Verdict == result.Fail || len(findings) == len(s.targets)
}
