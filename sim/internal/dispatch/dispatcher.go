package dispatch

import (
	"cmp"

	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/policy"
)

// Dispatcher is one picker with its view, and what else that picker can do.
type Dispatcher struct {
	route.View      // what it sees
	Paired     bool // pairs picks in place of the picker
	Pairs      route.Pairs
	Picker     policy.Picker
	Splitter   policy.Splitter
	Actor      policy.Actor
	watcher    policy.Watcher
	listener   policy.Listener
	JobReader  policy.JobReader
	holder     policy.Holder
	confiner   policy.Confiner
	failer     policy.Failer
	Foreseer   route.Foreseer // nil unless the loop reads ahead
	picks      uint8          // see foresee

	// Shown is the view that the picker is given.
	Shown     policy.View
	servers   int
	readsWork bool
	selective route.Selective
	excluder  policy.Excluder
	choices   []*Choice // those that last, if servers can be left out
	lastTold  *Choice   // whose servers the excluder has
}

func newDispatcher(picker policy.Picker, lengths []int32) Dispatcher {
	d := Dispatcher{Picker: picker, View: route.View{Lengths: lengths}, servers: len(lengths)}
	d.Splitter, _ = picker.(policy.Splitter)
	d.Actor, _ = picker.(policy.Actor)
	d.watcher, _ = picker.(policy.Watcher)
	d.listener, _ = picker.(policy.Listener)
	d.JobReader, _ = picker.(policy.JobReader)
	d.holder, _ = picker.(policy.Holder)
	d.confiner, _ = picker.(policy.Confiner)
	d.selective, _ = picker.(route.Selective)
	d.excluder, _ = picker.(policy.Excluder)
	d.failer, _ = picker.(policy.Failer)
	return d
}

func (d *Dispatcher) usePairs(picker route.Paired) {
	d.Pairs, d.Paired = picker.Pairs()
	if d.Paired && d.Foreseer != nil {
		d.Foreseer = &d.Pairs
	}
}

// Tell passes on that a server's length in the view has changed.
func (d *Dispatcher) Tell(server int, from int32, now float64) {
	if d.watcher != nil {
		d.tellPickers(server, from, now)
	}
}

func (d *Dispatcher) tellPickers(server int, from int32, now float64) {
	d.Time = now
	d.watcher.Changed(server, int(from), int(d.Lengths[server]))
	for _, choice := range d.choices {
		choice.changed(server, from)
	}
}

func (d *Dispatcher) read(job *policy.Job) {
	if d.JobReader != nil {
		d.JobReader.ReadJob(*job)
	}
}

// Ask has a picker choose among all its servers. The job is only for one that reads jobs.
func (d *Dispatch) Ask(asked *Dispatcher, job *policy.Job) int {
	asked.read(job)
	server := asked.Picker.Pick(asked.Shown)
	if uint(server) >= uint(asked.servers) {
		d.RefuseServer(server, asked.servers)
	}
	return server
}

// Hear passes on a response.
func (d *Dispatcher) Hear(server int, response, now float64) {
	if d.listener != nil {
		d.tellResponse(server, response, now)
	}
}

func (d *Dispatcher) tellResponse(server int, response, now float64) {
	d.Time = now
	d.listener.Finished(server, response, now)
	for _, choice := range d.choices {
		choice.hear(server, response, now)
	}
}

// HasPlace asks a picker that has a line whether it can place a job.
func (d *Dispatcher) HasPlace(now float64) bool {
	d.Time = now
	return d.holder.HasPlace()
}

func (d *Dispatcher) err() error {
	if d.failer == nil {
		return nil
	}
	err := d.failer.Err()
	for _, choice := range d.choices {
		for _, s := range choice.standIns {
			err = cmp.Or(err, s.err())
		}
	}
	return err
}
