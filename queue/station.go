package queue

import "math"

// Station is one discipline at all the servers of a farm. Times never go back.
type Station interface {
	// Add gives a server some work.
	Add(server int, work Work, now float64) Due
	// Remove takes work off its server, finished or not. It returns when its service
	// first began, or +Inf.
	Remove(server int, id int32, now float64) (started float64, next Due)
	// Turn makes the change of its own that is due at a server.
	Turn(server int, now float64) Due
	// Touch reads what a change at each of some servers would, so that the waits for
	// memory overlap. The first of them are about to end some work. It changes nothing,
	// and the sum that it returns means nothing.
	Touch(servers []int, ending []int32) uint64
}

// Due is what has changed in a server's plans: the work that one of its seats will finish
// first, and when. A server is one seat, unless the station books its slots one by one.
//
// An idle seat has +Inf. An ID of 0 means that the station has a change of its own to
// make first, for which Turn must be called at that time.
type Due struct {
	Slot int32 // NoChange if there is nothing new
	ID   int32
	At   float64
}

// NoChange is the Slot of a Due that says nothing.
const NoChange = -1

func idle() Due { return Due{At: math.Inf(1)} }

// Work is something to serve.
type Work struct {
	ID   int32   // the caller's name for it, from 1; a station has a record for each up to the highest
	Time float64 // what it would take at a rate of 1
	Rank float64 // the lowest is served first, where the station goes by rank
}

// Steerable is a station whose servers can be looked into, and can change their speed.
type Steerable interface {
	Station
	// SetSpeed gives a server a factor on all its rates from now on.
	SetSpeed(server int, factor, now float64) Due
	// Held appends what a server holds, in no fixed order. The Time of each is the work that it has left.
	Held(list []Work, server int, now float64) []Work
}

// Queueing is a station at which work can wait for a slot.
type Queueing interface {
	Station
	// Waits reports whether some work that it holds has never been served.
	Waits(id int32) bool
}

// Holding is a station at which work that is done can keep its slot until it is removed.
type Holding interface {
	Station
	// Hold is told of work whose end is due.
	Hold(server int, id int32, now float64) Due
}
