// Package queue has what the servers of a farm hold. A [Station] is a discipline: it is told
// what comes and goes, says what would end next, and knows nothing of policies, jobs or
// the event loop. [Lines] and [Levels] are plainer records.
//
// All are built for a simulator's inner loop: entries live in flat arrays, and nothing is
// allocated once a container has held its largest backlog.
//
// Servers are numbered from 0. As with a slice, a server or a [Ticket] that is
// out of range is the caller's mistake and may panic.
package queue

import "github.com/lbsim/lbsim/internal/huge"

// Ticket names an entry for as long as it is in its container. The zero Ticket
// names none.
type Ticket int32

// Lines is a first-in, first-out line for each server. Every operation takes constant time.
type Lines[T any] struct {
	lines []line
	nodes []node[T] // nodes[0] stands for "none", and absorbs writes to it
	free  Ticket
}

type line struct{ head, tail Ticket }

type node[T any] struct {
	next  Ticket
	value T
}

// NewLines returns empty lines for a number of servers.
func NewLines[T any](servers int) *Lines[T] {
	return &Lines[T]{lines: huge.Make[line](servers, servers), nodes: make([]node[T], 1)}
}

// Push adds an entry at the back of a server's line.
func (f *Lines[T]) Push(server int, value T) Ticket {
	t := f.free
	if t == 0 {
		t = Ticket(len(f.nodes))
		f.nodes = huge.Grow(f.nodes, 1)
	}
	n, l := &f.nodes[t], &f.lines[server]
	f.free = n.next
	n.next, n.value = 0, value
	f.nodes[l.tail].next = t
	head := l.head
	if head == 0 {
		head = t
	}
	l.head, l.tail = head, t
	return t
}

// Pop removes and returns the first entry of a line that is not empty.
func (f *Lines[T]) Pop(server int) T {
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

// Front returns the first entry of a server's line, or zero if it is empty.
func (f *Lines[T]) Front(server int) Ticket { return f.lines[server].head }

// Next returns the entry behind t, or zero if t is the last.
func (f *Lines[T]) Next(t Ticket) Ticket { return f.nodes[t].next }

// At returns an entry's value. The pointer is good until the next Push.
func (f *Lines[T]) At(t Ticket) *T { return &f.nodes[t].value }

// Peak returns the most entries that the lines have held at once.
func (f *Lines[T]) Peak() int { return len(f.nodes) - 1 }
