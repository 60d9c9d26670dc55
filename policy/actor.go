package policy

// Actor is a [Picker] that also acts between arrivals. Where servers are left out it has no
// stand-in: it asks [Control.Allows], and a pick that is not allowed becomes a uniform one.
type Actor interface {
	// StartActing is called at time 0, for the first dispatcher's picker only. It is given those of all, itself too.
	StartActing(c Control, pickers []Picker)
}

// Control is what an [Actor] can do. It is for one replication, and for the calls that the simulator makes.
type Control interface {
	// Now returns the time, and Len a server's true length. Code that stands for a
	// dispatcher should learn of that only through Send.
	View
	// After calls a function once some time has passed.
	After(wait float64, do func())
	// Send calls a function once one delay has passed, and counts a message. A probe is a Send within a Send.
	Send(arrive func())
	// OnIdle has a function called whenever a server has no job: at time 0, when its last has left, and when it joins the farm or is up again.
	OnIdle(hear func(server int))
	// OnDeparture has a function called for each job that a server has finished, with the jobs that it met there and how long it stayed.
	OnDeparture(hear func(server, met int, stay float64))
	// Move takes the last job that has not started at one server, and sends it to another, which takes one delay.
	// It reports false if there is none, or if the other is full or takes no jobs.
	Move(from, to int) bool
	// Allows reports whether a server may be picked, and Draw returns a uniform one that may. In
	// Pick they are about the job in hand, and otherwise about those of the first dispatcher.
	Allows(server int) bool
	Draw() int
}
