package sim

import (
	"math"

	"github.com/lbsim/lbsim/queue"
)

// service is a discipline at work in a farmEngine. It holds the pieces at each
// server, and keeps the server's next departure in the calendar.
type service interface {
	add(server int, piece int32, now float64) queue.Ticket
	remove(server int, ticket queue.Ticket, now float64)
	// finishing returns the piece whose departure is in the calendar.
	finishing(server int) int32
}

func newService(e *farmEngine) service {
	if e.m.Discipline == PS {
		return &sharedService{e, queue.NewShared[int32](e.m.servers)}
	}
	return &fifoService{e, queue.NewFIFO[int32](e.m.servers)}
}

type fifoService struct {
	e     *farmEngine
	lines *queue.FIFO[int32]
}

func (s *fifoService) add(server int, piece int32, now float64) queue.Ticket {
	ticket := s.lines.Push(server, piece)
	if s.lines.Front(server) == ticket {
		s.serveFront(server, now)
	}
	return ticket
}

func (s *fifoService) remove(server int, ticket queue.Ticket, now float64) {
	inService := s.lines.Front(server) == ticket
	s.lines.Remove(server, ticket)
	if inService {
		s.serveFront(server, now)
	}
}

func (s *fifoService) serveFront(server int, now float64) {
	end := math.Inf(1)
	if front := s.lines.Front(server); front != 0 {
		p := &s.e.pieces.items[*s.lines.At(front)]
		s.e.started(p, now)
		end = now + p.work
	}
	s.e.calendar.set(server, end)
}

func (s *fifoService) finishing(server int) int32 { return *s.lines.At(s.lines.Front(server)) }

// clearAt returns when a busy server will have finished all that it holds.
func (s *fifoService) clearAt(server int) float64 {
	end := s.e.calendar.at(server)
	for t := s.lines.Next(s.lines.Front(server)); t != 0; t = s.lines.Next(t) {
		end += s.e.pieces.items[*s.lines.At(t)].work
	}
	return end
}

type sharedService struct {
	e       *farmEngine
	servers *queue.Shared[int32]
}

func (s *sharedService) add(server int, piece int32, now float64) queue.Ticket {
	p := &s.e.pieces.items[piece]
	s.e.started(p, now)
	ticket := s.servers.Add(server, piece, p.work, now)
	s.book(server)
	return ticket
}

func (s *sharedService) remove(server int, ticket queue.Ticket, now float64) {
	s.servers.Remove(server, ticket, now)
	s.book(server)
}

func (s *sharedService) book(server int) {
	_, end := s.servers.Next(server)
	s.e.calendar.set(server, end)
}

func (s *sharedService) finishing(server int) int32 {
	ticket, _ := s.servers.Next(server)
	return *s.servers.At(ticket)
}
