package estimate

import (
	"strconv"

	"github.com/lbsim/lbsim/result"
)

const (
	// fewestBeyondCurve is how many jobs must lie beyond a point of the tail curve.
	fewestBeyondCurve = 100
	// mostCurveError bounds the standard error of the last point's share, as a part of that
	// share. Slow jobs come in clumps, so a hundred of them may be a single event.
	mostCurveError = 1.0 / 3
)

// ResponseTail returns the tail of the response of all measured jobs, as far as they support it.
func (e *Estimator) ResponseTail() result.TailCurve {
	s := sample{t: &rowWriter{Estimator: e}, sections: e.jobs[0].sections}
	for i := range s.sections {
		s.pooled.Merge(&s.sections[i])
	}
	if s.pooled.Untimed {
		return nil
	}
	var curve result.TailCurve
	for i := 0; curve.Share(i)*s.jobs() >= fewestBeyondCurve; i++ {
		below := max(1-curve.Share(i), 0.5/s.jobs()) // the first point is the fastest job
		curve = append(curve, s.quantile(below))
	}
	for last := len(curve) - 1; last > 0 && len(s.sections) > 1; last-- {
		if s.shareError(curve[last]) <= mostCurveError*curve.Share(last) {
			break
		}
		curve = curve[:last]
	}
	if len(curve) < 2 {
		return nil
	}
	for i, time := range curve { // more digits than the bins have would only fill files
		curve[i], _ = strconv.ParseFloat(strconv.FormatFloat(time, 'g', 4, 64), 64)
	}
	return curve
}
