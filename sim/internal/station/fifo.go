package station

import (
	"math"

	"github.com/lbsim/lbsim/queue"
)

// FIFO serves one at a time, the oldest first.
type FIFO struct {
	lines   *queue.FIFO[Work] // the front of each is in service
	serving []service
}

type service struct{ start, end float64 }

// NewFIFO returns idle servers.
func NewFIFO(servers int) *FIFO {
	return &FIFO{lines: queue.NewFIFO[Work](servers), serving: make([]service, servers)}
}

// Add implements [Station].
func (f *FIFO) Add(server int, work Work, now float64) queue.Ticket {
	ticket := f.lines.Push(server, work)
	if f.lines.Front(server) == ticket {
		f.serving[server] = service{now, now + work.Time}
	}
	return ticket
}

// Remove implements [Station].
func (f *FIFO) Remove(server int, ticket queue.Ticket, now float64) float64 {
	inService := f.lines.Front(server) == ticket
	f.lines.Remove(server, ticket)
	if !inService {
		return math.Inf(1)
	}
	started := f.serving[server].start
	if next := f.lines.Front(server); next != 0 {
		f.serving[server] = service{now, now + f.lines.At(next).Time}
	}
	return started
}

// Next implements [Station].
func (f *FIFO) Next(server int) (int32, float64) {
	front := f.lines.Front(server)
	if front == 0 {
		return 0, math.Inf(1)
	}
	return f.lines.At(front).ID, f.serving[server].end
}

// ClearAt returns when a busy server will have finished all that it holds.
func (f *FIFO) ClearAt(server int) float64 {
	end := f.serving[server].end
	for t := f.lines.Next(f.lines.Front(server)); t != 0; t = f.lines.Next(t) {
		end += f.lines.At(t).Time
	}
	return end
}

// Turn implements [Station]. It is never needed.
func (*FIFO) Turn(int, float64) {}
