// Package queue has the containers that hold the jobs of many servers. They are
// built for a simulator's inner loop: entries live in flat arrays, and nothing is
// allocated once a container has held its largest backlog.
//
// Servers are numbered from 0. As with a slice, a server or a [Ticket] that is
// out of range is the caller's mistake and may panic.
package queue

import "github.com/lbsim/lbsim/internal/huge"

// Ticket names an entry for as long as it is in its container. The zero Ticket
// names none.
type Ticket int32

// FIFO is a first-in, first-out line for each server. An entry can also leave
// from the middle. Every operation takes constant time.
type FIFO[T any] struct {
	lines []line
	nodes []node[T] // nodes[0] stands for "none", and absorbs writes to it
	free  Ticket
}

type line struct{ head, tail Ticket }

type node[T any] struct {
	prev, next Ticket
	value      T
}

// NewFIFO returns empty lines for a number of servers.
func NewFIFO[T any](servers int) *FIFO[T] {
	return &FIFO[T]{lines: huge.Make[line](servers, servers), nodes: make([]node[T], 1)}
}

// Push adds an entry at the back of a server's line.
func (f *FIFO[T]) Push(server int, value T) Ticket {
	t := f.free
	if t == 0 {
		t = Ticket(len(f.nodes))
		f.nodes = huge.Grow(f.nodes, 1)
	}
	n, l := &f.nodes[t], &f.lines[server]
	f.free = n.next
	n.prev, n.next, n.value = l.tail, 0, value
	f.nodes[l.tail].next = t
	head := l.head
	if head == 0 {
		head = t
	}
	l.head, l.tail = head, t
	return t
}

// Pop removes and returns the first entry of a line that is not empty.
func (f *FIFO[T]) Pop(server int) T {
	l := &f.lines[server]
	t := l.head
	n := &f.nodes[t]
	tail := l.tail
	if n.next == 0 {
		tail = 0
	}
	l.head, l.tail = n.next, tail
	n.next, f.free = f.free, t
	return n.value
}

// Remove takes an entry out of its server's line.
func (f *FIFO[T]) Remove(server int, t Ticket) {
	l := &f.lines[server]
	if l.head == t { // the head's prev is never read, so that Pop need not touch its successor
		f.Pop(server)
		return
	}
	n := &f.nodes[t]
	f.nodes[n.prev].next = n.next
	f.nodes[n.next].prev = n.prev
	if l.tail == t {
		l.tail = n.prev
	}
	n.next, f.free = f.free, t
}

// Front returns the first entry of a server's line, or zero if it is empty.
func (f *FIFO[T]) Front(server int) Ticket { return f.lines[server].head }

// Next returns the entry behind t, or zero if t is the last.
func (f *FIFO[T]) Next(t Ticket) Ticket { return f.nodes[t].next }

// At returns an entry's value. The pointer is good until the next Push.
func (f *FIFO[T]) At(t Ticket) *T { return &f.nodes[t].value }

// Peak returns the most entries that the lines have held at once.
func (f *FIFO[T]) Peak() int { return len(f.nodes) - 1 }
