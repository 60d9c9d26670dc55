package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

func (m *Model) checkMeasure() error {
	ask := m.Measure
	err := cmp.Or(
		fault.Between("measure.percentiles", len(ask.Percentiles), 0, limit.Measures),
		fault.Between("measure.over", len(ask.Over), 0, limit.Measures),
		fault.NotNegative("measure.window", ask.Window),
	)
	for i, percent := range ask.Percentiles {
		if !(percent >= 10 && percent <= 99.999999) {
			err = cmp.Or(err, fault.At(fmt.Sprintf("measure.percentiles.%d", i), "must be a percentage from 10 to 99.999999, such as 95, not %v", percent))
		}
	}
	for i, threshold := range ask.Over {
		err = cmp.Or(err, fault.NotNegative(fmt.Sprintf("measure.over.%d", i), threshold))
	}
	switch {
	case err != nil:
		return err
	case ask.Window > 0 && m.Steady():
		return fault.At("measure.window", "needs transient or a trace: in the steady state all windows are alike")
	case ask.Window > 0 && m.period()/ask.Window > limit.Windows:
		return fault.At("measure.window", "gives %.3g windows, over the limit of %d", m.period()/ask.Window, limit.Windows)
	case ask.Slowdown && m.CancelsCopies():
		return fault.At("measure.slowdown", "has no meaning for redundant copies, which have no one size")
	}
	m.Measure.Percentiles = slices.Compact(slices.Sorted(slices.Values(ask.Percentiles)))
	m.Measure.Over = slices.Compact(slices.Sorted(slices.Values(ask.Over)))
	return nil
}

// period returns the time before which all jobs arrive, or at which the last does.
func (m *Model) period() float64 {
	if m.Transient != nil {
		return m.Transient.Until
	}
	return m.Arrivals.Trace.Times[len(m.Arrivals.Trace.Times)-1]
}

// Windows returns the number of windows.
func (m *Model) Windows() int {
	switch {
	case m.Measure.Window == 0:
		return 0
	case m.Transient != nil:
		return max(1, int(math.Ceil(m.period()/m.Measure.Window-1e-9)))
	}
	return int(m.period()/m.Measure.Window+1e-9) + 1
}

// WindowEnd returns the nominal end of a window, from 0. Twelve digits make 3 × 0.1 the 0.3 that the user means.
func (m *Model) WindowEnd(window int) float64 {
	end, _ := strconv.ParseFloat(strconv.FormatFloat(float64(window+1)*m.Measure.Window, 'g', 12, 64), 64)
	return end
}
