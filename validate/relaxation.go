package validate

import (
	"context"
	"math"

	"github.com/lbsim/lbsim/result"
)

// addRelaxation adds the relaxation time, or a note on why there is none.
func (l *limitRows) addRelaxation(ctx context.Context) error {
	const none = "there is no fluid relaxation time: "
	if !l.hasVirtualWait() {
		l.notes = append(l.notes, none+"a policy's own model has no virtual wait")
		return nil
	}
	r, err := l.farm.Relaxation(ctx, l.sys.Transient.Until)
	switch {
	case beyondLimit(err):
		l.notes = append(l.notes, none+err.Error())
	case err != nil:
		return err
	case r.Time == 0:
		l.notes = append(l.notes, none+"the virtual wait is 0 at the start")
	case math.IsInf(r.Time, 1):
		l.notes = append(l.notes, none+"the virtual wait has not halved by transient.until")
	default:
		l.add(relaxation, result.Fluid, r.Time, result.Optional{Value: r.Error, Valid: l.known.Valid})
		l.warnings, l.relaxationError = append(l.warnings, r.Warnings...), r.Error
	}
	return nil
}

var relaxation = result.Key{Metric: result.Relaxation, Group: result.All}

// whyRelaxationIsShown returns a note if both sides have a relaxation time and the two are not judged.
func (p *prediction) whyRelaxationIsShown(res *result.Result) []string {
	const shown = "the relaxation time is shown and not judged: "
	for _, check := range res.Checks {
		if check.Key != relaxation || check.Allowance.Valid {
			continue
		}
		if row, _ := res.Rows.Find(result.Simulation, relaxation); !row.Low.Valid {
			return []string{shown + "the simulated one has no interval"}
		}
		if p.gapped {
			return []string{shown + "the second farm, which measures the limit's error, gave it no interval"}
		}
		return []string{shown + "it has no 1/N term, so the limit's error in it is not known"}
	}
	return nil
}
