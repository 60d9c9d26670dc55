package sim

import (
	"errors"
	"fmt"

	"github.com/lbsim/lbsim/internal/stats"
)

// What things take, in bytes. Those that live in a growing array are counted
// twice over, for the moment at which it is copied.
const (
	bytesPerWaitingJob = 2 * 24
	bytesPerPiece      = 2 * 112
	bytesPerFigure     = 400 // one level at one time: in a summary, an estimate and a row
	bytesPerDispatcher = 6000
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
func (s *study) memoryNeeds() []need {
	m := s.m
	n, perServer, perJob := float64(m.servers), 130.0, float64(bytesPerPiece)
	if s.engine == Occupancy {
		n = 0
	} else if s.engine == Direct || m.plain(s.opts.Observe != nil) {
		perServer, perJob = 50, bytesPerWaitingJob
	}
	needs := []need{
		{"servers", n * perServer},
		{"the backlog at the start", float64(m.start()) * (n*perJob + float64(len(m.Clusters))*bytesPerFigure)},
		{"dispatchers × servers", float64(m.View.Dispatchers) * (bytesPerDispatcher + 28*n)},
		{"clusters and classes", float64(len(m.parts())) * bytesPerPart * (1 + stats.Sections)},
	}
	if m.Transient != nil {
		needs = append(needs, need{"snapshots × levels", float64(len(m.Transient.At)*len(m.Clusters)) * float64(m.start()+4) * bytesPerFigure})
	}
	return needs
}

// fitWorkers lowers the number of workers until they fit in the budget, and says
// what is to blame if not even one does.
func (s *study) fitWorkers() error {
	var largest need
	for _, n := range s.memoryNeeds() {
		s.fixedBytes += n.bytes
		if n.bytes > largest.bytes {
			largest = n
		}
	}
	budget := float64(s.opts.Memory)
	if s.fixedBytes > budget {
		return fmt.Errorf("the run needs about %s, mostly for %s, which is over %w of %s",
			inBytes(s.fixedBytes), largest.cause, ErrMemory, inBytes(budget))
	}
	// Leave each worker as much again, for its backlog.
	s.workers = int(max(1, min(float64(s.opts.Workers), budget/(2*s.fixedBytes+1e6))))
	return nil
}

func inBytes(n float64) string {
	if n >= 1e9 {
		return fmt.Sprintf("%.3g GB", n/1e9)
	}
	return fmt.Sprintf("%.3g MB", n/1e6)
}
