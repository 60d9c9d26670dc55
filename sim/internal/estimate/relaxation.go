package estimate

import (
	"math"

	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
)

// halved is the share of its start to which the virtual wait must fall.
const halved = 0.5

// Relaxation is the row of the relaxation time, if there is one, and what to say about it.
type Relaxation struct {
	Rows    result.Rows
	Notices result.Notices
}

// waitCurve is the mean virtual wait over time, as a share of that at time 0.
type waitCurve struct {
	times, mean []float64
	margin      []float64 // half the 95% interval of the mean
}

// Relaxation returns when the mean curve first crosses. That is no mean over the runs, so a
// single run has no such row. Its interval holds the times at which the curve may be at the level.
func (e *Estimator) Relaxation() (out Relaxation) {
	const none = "there is no simulated relaxation time: "
	if len(e.readings) == 0 {
		return out
	}
	if !e.readings[0].Defined() {
		return Relaxation{Notices: result.Notices{result.LeftOut.Note(none + "the virtual wait is 0 at the start")}}
	}
	c, errors := waitCurve{times: e.m.RelaxationTimes(), margin: make([]float64, len(e.readings))}, 0.0
	if e.Runs > 1 {
		errors = stats.T(0.05, e.Runs)
	}
	for i := range e.readings {
		c.mean = append(c.mean, e.readings[i].Value())
		if e.Runs > 1 {
			c.margin[i] = errors * e.readings[i].StdErr()
		}
	}
	time, reading := c.crossing(0)
	if reading < 0 {
		return Relaxation{Notices: result.Notices{result.LeftOut.Note(none+"the mean virtual wait has not halved by transient.until, when it is %.3g%% of its start", 100*c.mean[len(c.mean)-1])}}
	}
	row := result.Row{Key: result.Key{Metric: result.Relaxation, Group: result.All}, Method: result.Simulation, Value: time}
	if e.Runs > 1 {
		low, _ := c.crossing(-1)
		high, surely := c.crossing(+1)
		if surely >= 0 {
			row.Low, row.High, row.StdErr = result.Some(low), result.Some(high), result.Some((high-low)/(2*errors))
		} else {
			out.Notices = result.Notices{result.NoInterval.Warning("the relaxation time has no interval, since the mean virtual wait may not have halved by the end: raise transient.until or run.replications")}
		}
		out.Notices = append(out.Notices, c.relapse(reading)...)
	}
	out.Rows = result.Rows{row}
	return out
}

// crossing returns when the mean (side 0), or the lower or upper edge of its band, first
// falls to the level, and the first reading from then on. That is -1 if it never does.
//
// Between readings the curve is taken as straight, and the edges leave room for its bend.
func (c waitCurve) crossing(side float64) (time float64, reading int) {
	for i := 1; i < len(c.times); i++ {
		bend := max(c.bend(i-1), c.bend(i))
		before := c.mean[i-1] + side*(c.margin[i-1]+bend)
		after := c.mean[i] + side*(c.margin[i]+bend)
		switch {
		case before <= halved:
			return c.times[i-1], i - 1
		case after <= halved:
			return c.times[i-1] + (c.times[i]-c.times[i-1])*(before-halved)/(before-after), i
		}
	}
	return 0, -1
}

// bend returns how far a reading is from the chord between its neighbours. That is four
// times what a chord between two readings misses of a smooth curve, and as much as it misses of a corner.
func (c waitCurve) bend(i int) float64 {
	if i == 0 || i == len(c.times)-1 {
		return 0
	}
	along := (c.times[i] - c.times[i-1]) / (c.times[i+1] - c.times[i-1])
	return math.Abs(c.mean[i-1] + along*(c.mean[i+1]-c.mean[i-1]) - c.mean[i])
}

// relapse warns if the curve does not stay down after a reading. It looks at many
// readings, so it takes twice the margin.
func (c waitCurve) relapse(from int) result.Notices {
	const (
		wellAbove = 1.25 // times the low
		matters   = 0.02 // of the start
	)
	const first = "the relaxation time is only a first crossing: the simulated virtual wait "
	least := func(i int) float64 { return c.mean[i] - 2*c.margin[i] }
	low, last := from, len(c.mean)-1
	for i := from; i <= last; i++ {
		if least(i) > halved {
			return result.Notices{result.Relapse.Warning(first+"is back above half of its start by time %.3g, and ends at %.0f%% of it", c.times[i], 100*c.mean[last])}
		}
		if c.mean[i] < c.mean[low] {
			low = i
		}
	}
	if c.mean[last] > wellAbove*c.mean[low] && least(last)-(c.mean[low]+c.margin[low]) > matters {
		return result.Notices{result.Relapse.Warning(first+"falls to %.0f%% of its start at time %.3g, and has climbed to %.0f%% by the end", 100*c.mean[low], c.times[low], 100*c.mean[last])}
	}
	return nil
}
