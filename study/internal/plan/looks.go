package plan

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// A trial's precision goes from rough to finest times the scenario's.
const (
	usualPrecision = 0.01
	rough          = 5
	finest         = 0.25
)

// A look may decide only if each figure is that many of its half-intervals from its bound,
// since each is one more chance to pass by luck. The last needs only one.
const (
	scoutRoom = 2.5
	lookRoom  = 1.2
)

// lookEverCloser simulates as finely as a verdict needs. It gives no simulation if a scout's was enough, or if there is no steady state.
func (s *search) lookEverCloser(ctx context.Context, sys sim.System, exact result.Rows, loss splitLoss) (t trial, res *result.Result, err error) {
	look := func(ctx context.Context, opts sim.Options) error {
		if res, err = s.run(ctx, sys, opts); err != nil {
			return err
		}
		loss.putIn(res)
		t = s.judge(s.farmIn(sys).Servers(), res, exact)
		return s.checkFinite(res)
	}
	opts, asked := s.opts, cmp.Or(s.opts.Precision, usualPrecision)
	if opts.Replications == 0 {
		opts.Precision = min(rough*asked, 0.5)
	}
	if opts.Replications == 0 && sys.Transient == nil && sys.Arrivals.Trace == nil && loss.res == nil {
		shared, scouting := share.From(ctx), opts
		shared.Scout, scouting.Precision = true, min(4*opts.Precision, 0.5)
		err = look(share.With(ctx, shared), scouting)
		if err == nil && !res.Effort[0].Unsettled && t.Verdict != result.Inconclusive && s.room(t) >= scoutRoom {
			return t, nil, nil
		}
	}
	for err == nil {
		if err = look(ctx, opts); err != nil || opts.Replications > 0 || opts.Precision <= finest*asked {
			break
		}
		// What the scenario asks for is owed to any trial that may be the answer.
		fineEnough := opts.Precision <= asked
		passes := t.Verdict == result.Pass && (fineEnough || s.opts.Precision == 0 && s.room(t) >= lookRoom)
		if t.Verdict == result.Fail || passes || t.tooRare && fineEnough {
			break
		}
		opts.Precision = max(finest*asked, min(opts.Precision, reached(res, opts))*min(0.5, max(0.25, s.room(t)/lookRoom*0.8)))
	}
	if errors.Is(err, sim.ErrNoSteadyState) {
		return failed(s.farmIn(sys).Servers(), err), nil, nil
	}
	return t, res, err
}

// room returns how far a trial's verdict is from changing, in half-intervals of the figure that is nearest to that.
func (s *search) room(t trial) float64 {
	nearest, furthestMiss := math.Inf(1), 0.0
	for i, row := range t.Rows {
		target, distance := s.targets[i], 0.0
		if row.Method == result.Exact {
			continue
		} else if row.Low.Valid {
			distance = math.Abs(row.Value-target.Bound) / max(row.High.Value-row.Value, row.Value-row.Low.Value, 1e-300)
		}
		if nearest = min(nearest, distance); !target.allows(row.Value) {
			furthestMiss = max(furthestMiss, distance)
		}
	}
	if t.Verdict == result.Fail {
		return furthestMiss
	}
	return nearest
}

// reached returns the precision that a run has, which is often finer than it was asked for.
func reached(res *result.Result, opts sim.Options) float64 {
	row, _ := res.Rows.Find(result.Simulation, result.Key{Metric: cmp.Or(opts.PrecisionOf, result.Response)})
	if !row.Low.Valid || row.High.Value == row.Low.Value {
		return opts.Precision
	}
	return (row.High.Value - row.Low.Value) / 2 / math.Abs(row.Value)
}
