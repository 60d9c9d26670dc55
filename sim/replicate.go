package sim

import (
	"context"
	"fmt"
)

// window is the stretch of each replication that is measured.
type window struct{ warmup, length float64 }

// replication is one run in progress.
type replication struct {
	engine
	*core
	figures int64 // levels kept in snapshots
}

// begin sets up a replication at time 0. It may use a share of the memory budget,
// and reports its simulated time to moved.
func (s *study) begin(ctx context.Context, number, sharers int, moved func(now float64)) (*replication, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	c := newCore(s.m, &s.opts, number)
	if s.opts.Observe != nil && number != pilotNumber {
		c.observe = s.opts.Observe(number)
	}
	e, err := newEngine(s.engine, c)
	if err != nil {
		return nil, err
	}
	r := &replication{engine: e, core: c}
	atStart := e.backlog()
	allowed := min(float64(s.opts.Memory)/float64(sharers)-s.fixedBytes, 1<<30*bytesPerWaitingJob)
	polls := 0
	c.src.poll = func(now float64) error {
		if polls++; polls%16 == 0 {
			moved(now)
		}
		if float64(e.backlog()-atStart+c.levelBytes()) > allowed {
			return fmt.Errorf("%w of %s at time %.4g", errBacklog, inBytes(float64(s.opts.Memory)), now)
		}
		return ctx.Err()
	}
	return r, nil
}

// replicate runs one replication and sums it up.
func (s *study) replicate(ctx context.Context, number, sharers int, w window) (*summary, error) {
	r, err := s.begin(ctx, number, sharers, func(now float64) { s.progress.moved(number, now/(w.warmup+w.length)) })
	if err != nil {
		return nil, err
	}
	out := &summary{Span: w.length}
	switch {
	case s.m.Transient != nil:
		r.engine.open()
		for _, at := range s.m.Transient.At {
			if err := r.snapshot(out, at, s.opts.Memory); err != nil {
				return nil, err
			}
		}
		r.advance(w.length)
	case s.m.Arrivals.Trace != nil:
		first := s.m.Arrivals.Trace.Times[0]
		r.advance(first)
		r.engine.open()
		r.advance(never)
		out.Span = -first
	default:
		r.advance(w.warmup)
		r.engine.open()
		r.advance(w.warmup + w.length/2)
		_, firstHalf := r.engine.census()
		out.Drift = -2 * sum(firstHalf...)
		r.advance(w.warmup + w.length)
	}
	_, out.Area = r.engine.census()
	r.finish()
	if s.m.steady() {
		out.Drift = (out.Drift + sum(out.Area...)) / (w.length / 2)
	} else if s.m.Transient == nil {
		out.Span += r.lastEnd
	}
	out.Jobs, out.Empty, out.Events = r.jobs, r.empty, r.events
	r.src.check(r.now)
	return out, r.src.err
}

func (r *replication) snapshot(out *summary, at float64, memory int64) error {
	r.advance(at)
	count, _ := r.engine.census()
	shot := snapshot{Count: count}
	if r.m.hasVirtualWait() {
		shot.VirtualWait = r.m.virtualWait(count, r.work())
	}
	for c, levels := range count {
		for len(levels) > 0 && levels[len(levels)-1] == 0 {
			levels = levels[:len(levels)-1]
		}
		count[c] = levels
		r.figures += int64(len(levels))
	}
	if r.figures*bytesPerFigure > memory {
		return fmt.Errorf("snapshots × levels outgrew %w of %s at time %.4g", ErrMemory, inBytes(float64(memory)), at)
	}
	out.Snapshots = append(out.Snapshots, shot)
	r.src.check(at)
	return r.src.err
}
