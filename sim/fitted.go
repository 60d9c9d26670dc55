package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/system"
)

// Fitted returns what a fit says of the system's trace, or the zero value if there was none.
func (s System) Fitted() system.Fitted {
	if s.Arrivals.Trace == nil || s.Arrivals.Trace.Fitted == nil {
		return system.Fitted{}
	}
	return *s.Arrivals.Trace.Fitted
}

// runFitted simulates each reading of a log, and spans their figures.
func runFitted(ctx context.Context, sys System, opts Options) (*result.Result, error) {
	f := sys.Fitted()
	if f.Doubts != nil && (f.Changed || f.Servers != sys.Servers()) {
		return nil, fault.At("arrivals.trace", "no model explains this log, so only the logged farm can be simulated until the trace states slots: %s",
			strings.Join(f.Doubts, "; "))
	}
	res, err := runOne(ctx, sys, opts)
	// The other readings are run as often as the first, and only the first is watched.
	opts.Each, opts.Observe = nil, nil
	if err == nil && opts.Replications == 0 {
		opts.Replications = res.Effort[0].Replications
	}
	shared := share.From(ctx)
	shared.Inputs = nil
	for i, rival := range f.Rivals {
		if err != nil && !errors.Is(err, share.ErrDone) {
			return nil, err
		}
		var other *result.Result
		other, err = runOne(share.Apart(share.With(ctx, shared), fmt.Sprint("reading ", i+2)), sys.under(rival), opts)
		if err == nil {
			span(res, other)
		}
	}
	if err != nil {
		return nil, err
	}
	if f.Rivals != nil {
		res.Tell(result.Fitted.Note("the log allows several models of a server: each figure is the most cautious one's, and its interval spans them all"))
	}
	for _, doubt := range f.Doubts {
		res.Tell(result.Unexplained.Warning("no model explains this log, so the figures only repeat it: %s", doubt))
	}
	return res, nil
}

// under returns the system as another reading of its log has it.
func (s System) under(r system.Rival) System {
	trace := *s.Arrivals.Trace
	trace.Sizes, trace.Latencies = r.Sizes, nil
	s.Arrivals.Trace, s.Clusters = &trace, slices.Clone(s.Clusters)
	s.Discipline, s.Busy = cmp.Or(r.Discipline, s.Discipline), cmp.Or(r.Busy, s.Busy)
	for i := range s.Clusters {
		c := &s.Clusters[i]
		c.Slots, c.Speed = cmp.Or(r.Slots, c.Slots), cmp.Or(r.Speeds[c.Name], c.Speed)
		c.Slots = min(c.Slots, cmp.Or(c.Buffer, c.Slots))
	}
	return s
}

// span gives each simulated figure the more cautious of two values, and an interval that holds both.
func span(res, other *result.Result) {
	others := map[result.Key]result.Row{}
	for _, row := range other.Rows {
		others[row.Key] = row
	}
	for i := range res.Rows {
		own := &res.Rows[i]
		rival, found := others[own.Key]
		if !found || own.Method != result.Simulation {
			continue
		}
		low := min(cmp.Or(own.Low, result.Some(own.Value)).Value, cmp.Or(rival.Low, result.Some(rival.Value)).Value)
		high := max(cmp.Or(own.High, result.Some(own.Value)).Value, cmp.Or(rival.High, result.Some(rival.Value)).Value)
		if (rival.Value > own.Value) != own.Metric.Rises() {
			*own = rival
		}
		// One replay has no chance in it to speak of. A figure of many that has no interval lacks the data for one.
		once := res.Effort[0].Replications == 1 && low < high
		if own.Low.Valid || once {
			own.Low = result.Some(low)
		}
		if own.High.Valid || once {
			own.High = result.Some(high)
		}
	}
	res.Effort[0].Events += other.Effort[0].Events
}

// withOwnServers returns the logged farm with n servers. It keeps the slow ones for as long as it can.
func (s System) withOwnServers(n int) System {
	s.Clusters = slices.Clone(s.Clusters)
	for extra := s.Servers() - n; extra != 0; extra = s.Servers() - n {
		fastest, ordinary := 0, 0
		for i, c := range s.Clusters {
			if c.Speed >= s.Clusters[fastest].Speed {
				fastest = i
			}
			if c.Speed == 1 {
				ordinary = i
			}
		}
		switch {
		case extra < 0 && s.Clusters[ordinary].Speed != 1: // an earlier change removed them all
			added := s.Clusters[ordinary]
			added.Name, added.Speed, added.Servers = "ordinary", 1, -extra
			s.Clusters = append(s.Clusters, added)
		case extra < 0:
			s.Clusters[ordinary].Servers -= extra
		case extra < s.Clusters[fastest].Servers:
			s.Clusters[fastest].Servers -= extra
		default:
			s.Clusters = slices.Delete(s.Clusters, fastest, fastest+1)
		}
	}
	return s
}
