package validate

import (
	"context"
	"math"

	"github.com/lbsim/lbsim/result"
)

// addRelaxation adds the relaxation time, or a note on why there is none.
func (l *limitRows) addRelaxation(ctx context.Context) error {
	none := func(why string) { l.tell(result.LeftOut.Note("there is no fluid relaxation time: %s", why)) }
	if !l.hasVirtualWait() {
		none("a policy's own model has no virtual wait")
		return nil
	}
	r, err := l.farm.Relaxation(ctx, l.sys.Transient.Until)
	switch {
	case beyondLimit(err):
		none(err.Error())
	case err != nil:
		return err
	case r.Time == 0:
		none("the virtual wait is 0 at the start")
	case math.IsInf(r.Time, 1):
		none("the virtual wait has not halved by transient.until")
	default:
		l.add(relaxation, result.Fluid, r.Time, result.Optional{Value: r.Error, Valid: l.known.Valid})
		l.relaxationError = r.Error
		l.tell(r.Notices...)
	}
	return nil
}

var relaxation = result.Key{Metric: result.Relaxation, Group: result.All}

// whyRelaxationIsShown returns a note if both sides have a relaxation time and the two are not judged.
func (p *prediction) whyRelaxationIsShown(res *result.Result) result.Notices {
	shown := func(why string) result.Notices {
		return result.Notices{result.NotJudged.Note("the relaxation time is shown and not judged: %s", why)}
	}
	for _, check := range res.Checks {
		if check.Key != relaxation || check.Allowance.Valid {
			continue
		}
		if row, _ := res.Rows.Find(result.Simulation, relaxation); !row.Low.Valid {
			return shown("the simulated one has no interval")
		}
		if p.gapped {
			return shown("the second farm, which measures the limit's error, gave it no interval")
		}
		return shown("it has no 1/N term, so the limit's error in it is not known")
	}
	return nil
}
