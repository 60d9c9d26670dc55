package station

import "github.com/lbsim/lbsim/queue"

// Shared serves all at once, at equal rates.
type Shared struct{ servers *queue.Shared[sharer] }

type sharer struct {
	id    int32
	start float64
}

// NewShared returns idle servers.
func NewShared(servers int) *Shared { return &Shared{queue.NewShared[sharer](servers)} }

// Add implements [Station].
func (s *Shared) Add(server int, work Work, now float64) queue.Ticket {
	return s.servers.Add(server, sharer{work.ID, now}, work.Time, now)
}

// Remove implements [Station].
func (s *Shared) Remove(server int, ticket queue.Ticket, now float64) float64 {
	started := s.servers.At(ticket).start
	s.servers.Remove(server, ticket, now)
	return started
}

// Next implements [Station].
func (s *Shared) Next(server int) (int32, float64) {
	ticket, at := s.servers.Next(server)
	return s.servers.At(ticket).id, at
}
