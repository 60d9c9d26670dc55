package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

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
	case m.Positions() > limit.Positions:
		return fault.At("measure.positions", "gives figures for %d servers and windows, over the limit of %d", m.Positions(), limit.Positions)
	}
	m.Measure.Percentiles = slices.Compact(slices.Sorted(slices.Values(ask.Percentiles)))
	m.Measure.Over = slices.Compact(slices.Sorted(slices.Values(ask.Over)))
	return nil
}

// checkRelaxation needs the model's features.
func (m *Model) checkRelaxation() error {
	switch {
	case !m.Measure.Relaxation:
		return nil
	case !m.Features.Has(Backlog):
		return fault.At("measure.relaxation", "needs a backlog to work off: set transient.start")
	case !m.HasVirtualWait():
		return fault.At("measure.relaxation", "needs the virtual wait, which only the policies random and sq have, on plain fifo servers: not with %s",
			strings.Join(m.Features.Beyond(Basics, withVirtualWait), " or "))
	}
	return nil
}

// relaxationReadings is how often a run reads the virtual wait, after time 0.
const relaxationReadings = 200

// RelaxationTimes returns when a run reads the virtual wait for the relaxation time, or nil
// if that is not asked for. After 0 the times grow by one factor, so that an early
// crossing in a long period is resolved too.
func (m *Model) RelaxationTimes() []float64 {
	if !m.Measure.Relaxation {
		return nil
	}
	until, first := m.Transient.Until, m.Transient.Until/64
	for _, c := range m.Clusters {
		first = min(first, m.MeanSize/c.Speed/64)
	}
	times := []float64{0}
	for left := relaxationReadings - 1; left >= 0; left-- {
		times = append(times, until*math.Pow(first/until, float64(left)/(relaxationReadings-1)))
	}
	return times
}

// period returns the time before which all jobs arrive, or at which the last does.
func (m *Model) period() float64 {
	if m.Transient != nil {
		return m.Transient.Until
	}
	_, last := m.TraceSpan()
	return last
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

// WindowLength returns how much of the period a window covers.
func (m *Model) WindowLength(window int) float64 {
	return max(0, min(m.Measure.Window, m.period()-float64(window)*m.Measure.Window))
}
