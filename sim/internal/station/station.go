// Package station has the disciplines: the ways in which servers work through what
// they hold. A station knows nothing of policies, jobs or the event loop. It is
// told what comes and goes, and says what would end next.
package station

import "github.com/lbsim/lbsim/queue"

// Station is one discipline at all the servers of a farm. Times never go back.
type Station interface {
	// Add gives a server some work.
	Add(server int, work Work, now float64) queue.Ticket
	// Remove takes work off its server, finished or not. It returns when its service
	// first began, or +Inf.
	Remove(server int, ticket queue.Ticket, now float64) (started float64)
	// Next returns the work that a server will finish first, and when, if nothing
	// changes. An idle server gives +Inf. An id of 0 means that the station has a
	// change of its own to make first, for which Turn must be called at that time.
	Next(server int) (id int32, at float64)
	Turn(server int, now float64)
}

// Work is something to serve.
type Work struct {
	ID   int32   // the caller's name for it, from 1
	Time float64 // what it would take at a rate of 1
	Rank float64 // the lowest is served first, where the station goes by rank
}

// Steerable is a station whose servers can be looked into, and can change their speed.
type Steerable interface {
	Station
	// SetSpeed gives a server a factor on all its rates from now on.
	SetSpeed(server int, factor, now float64)
	// Held appends what a server holds, in no fixed order. The Time of each is the work that it has left.
	Held(list []Work, server int, now float64) []Work
}
