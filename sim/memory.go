package sim

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/engine"
)

// What things take, in bytes.
const (
	bytesPerDispatcher = 6000
	bytesPerCachedKey  = 2*20 + 16
	bytesPerPart       = 50_000 // a histogram
)

// ErrMemory is wrapped by the errors about a run that does not fit in [Options.Memory].
var ErrMemory = errors.New("the memory budget")

// errBacklog means that one worker's share of the memory was not enough.
var errBacklog = fmt.Errorf("the backlog outgrew %w", ErrMemory)

// need is memory that one cause asks for.
type need struct {
	cause string
	bytes float64
}

// memoryNeeds returns what each worker takes before any job has arrived.
func (r *run) memoryNeeds() (needs []need) {
	for _, m := range r.m.All() {
		needs = append(needs, r.needsOf(m)...)
	}
	return needs
}

func (r *run) needsOf(m *model.Model) []need {
	n := float64(m.Servers)
	perServer, perJob := engine.Footprint(m, r.engine, r.opts.Observe != nil)
	groups, bytesPerGroup := len(m.Parts())+len(m.Classes), float64(bytesPerPart*(1+stats.Sections))
	if m.Measure.Percentiles != nil {
		bytesPerGroup *= 2 // the waits have histograms too
	}
	if m.MixedStart && r.engine != engine.Occupancy {
		perServer += core.BytesPerMixedStart
	}
	perPair := 28.0
	if m.LeavesOut() {
		perServer, perPair = perServer+100, perPair+100
	}
	needs := []need{
		{"servers", n * perServer},
		{"users", float64(cmp.Or(m.Arrivals.Users, new(Users)).Count) * core.BytesPerPiece},
		{"caches × servers", n * bytesPerCachedKey * float64(cachedKeys(m))},
		{"keys", 8 * float64(m.Arrivals.Keys.Count)},
		{"the backlog at the start", m.StartJobs*perJob + float64(m.LongestStart)*float64(len(m.Clusters))*core.BytesPerFigure},
		{"dispatchers × servers", float64(m.View.Dispatchers) * (bytesPerDispatcher + perPair*n)},
		{"clusters and classes", float64(groups) * bytesPerGroup},
		{"windows × groups", float64(m.Windows()*(1+groups)) * bytesPerGroup},
	}
	if m.Called() {
		needs = append(needs, need{"services", bytesPerPart})
	}
	if m.Transient != nil {
		needs = append(needs, need{"snapshots × levels", float64(len(m.Transient.At)*len(m.Clusters)) * float64(m.LongestStart+4) * core.BytesPerFigure})
	}
	return needs
}

// fitWorkers lowers the number of workers until they fit in the budget, and says
// what is to blame if not even one does.
func (r *run) fitWorkers() error {
	var largest need
	for _, n := range r.memoryNeeds() {
		r.fixedBytes += n.bytes
		if n.bytes > largest.bytes {
			largest = n
		}
	}
	budget := float64(r.opts.Memory)
	if r.fixedBytes > budget {
		return fmt.Errorf("the run needs about %s, mostly for %s, which is over %w of %s",
			inBytes(r.fixedBytes), largest.cause, ErrMemory, inBytes(budget))
	}
	// Leave each worker as much again, for its backlog.
	r.workers = int(max(1, min(float64(r.opts.Workers), budget/(2*r.fixedBytes+1e6))))
	return nil
}

func inBytes(n float64) string {
	if n >= 1e9 {
		return fmt.Sprintf("%.3g GB", n/1e9)
	}
	return fmt.Sprintf("%.3g MB", n/1e6)
}

// cachedKeys returns about the most that a server's cache comes to hold.
func cachedKeys(m *model.Model) int {
	switch {
	case m.Cache == nil:
		return 0
	case m.Arrivals.Trace != nil:
		return min(m.Cache.Keys, 1+len(m.Arrivals.Trace.Times)/m.Servers)
	}
	return min(m.Cache.Keys, m.Arrivals.Keys.Count)
}
