package dispatch

import (
	"cmp"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// Dispatcher is one picker with its view, and what else that picker can do.
type Dispatcher struct {
	route.View      // what it sees
	Paired     bool // pairs picks in place of the picker
	Pairs      route.Pairs
	Picker     policy.Picker
	Splitter   policy.Splitter
	watcher    policy.Watcher
	listener   policy.Listener
	JobReader  policy.JobReader
	holder     policy.Holder
	Confiner   policy.Confiner
	failer     policy.Failer
	Foreseer   route.Foreseer // nil unless the loop reads ahead
	picks      uint8          // see foresee

	// While servers are left out, a picker that knows nothing of that has a stand-in,
	// whose farm is the servers in use. Both hear of all that concerns them.
	StandIn *Dispatcher
	InUse   []int   // by the stand-in's number: the server
	numbers []int32 // by server: the stand-in's number, or -1
}

func newDispatcher(picker policy.Picker, lengths []int32) Dispatcher {
	d := Dispatcher{Picker: picker, View: route.View{Lengths: lengths}}
	d.Splitter, _ = picker.(policy.Splitter)
	d.watcher, _ = picker.(policy.Watcher)
	d.listener, _ = picker.(policy.Listener)
	d.JobReader, _ = picker.(policy.JobReader)
	d.holder, _ = picker.(policy.Holder)
	d.Confiner, _ = picker.(policy.Confiner)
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
	if d.watcher != nil || d.StandIn != nil {
		d.tellPickers(server, from, now)
	}
}

func (d *Dispatcher) tellPickers(server int, from int32, now float64) {
	d.Time = now
	if d.watcher != nil {
		d.watcher.Changed(server, int(from), int(d.Lengths[server]))
	}
	if d.StandIn != nil && d.numbers[server] >= 0 {
		d.StandIn.Lengths[d.numbers[server]] = d.Lengths[server]
		d.StandIn.tellPickers(int(d.numbers[server]), from, now)
	}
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
	if d.StandIn != nil && d.StandIn.listener != nil && d.numbers[server] >= 0 {
		d.StandIn.Time = now
		d.StandIn.listener.Finished(int(d.numbers[server]), response, now)
	}
}

// HasPlace asks a picker that has a line whether it can place a job.
func (d *Dispatcher) HasPlace(now float64) bool {
	asked := cmp.Or(d.StandIn, d)
	asked.Time = now
	return asked.holder.HasPlace()
}

func (d *Dispatcher) err() error {
	if d.failer == nil {
		return nil
	}
	if d.StandIn != nil {
		return cmp.Or(d.failer.Err(), d.StandIn.err())
	}
	return d.failer.Err()
}

// Use has every dispatcher pick among some servers only.
func (d *Dispatch) Use(c *core.Core, servers []int, now float64) {
	numbers, byCluster := slices.Repeat([]int32{-1}, c.Model.Servers), make([]int, len(c.Model.Clusters))
	for number, server := range servers {
		numbers[server] = int32(number)
		byCluster[c.Cluster(server)]++
	}
	if err := d.PolicyErr(); err != nil { // or a stand-in's error would go with it
		fault.Abort(err)
	}
	for i := range d.All {
		whole := &d.All[i]
		whole.StandIn, whole.InUse, whole.numbers, whole.Time = nil, servers, numbers, now
		if excluder, ok := whole.Picker.(policy.Excluder); ok {
			excluder.Use(&whole.View, servers)
		} else if len(servers) < c.Model.Servers {
			whole.StandIn = d.newStandIn(c.Model, whole, byCluster)
		}
	}
}

func (d *Dispatch) newStandIn(m *model.Model, whole *Dispatcher, byCluster []int) *Dispatcher {
	picker, err := m.NewPickerOn(byCluster, d.rand, d.seed)
	if err != nil {
		fault.Abort(err)
	}
	servers := whole.InUse
	standIn := newDispatcher(picker, make([]int32, len(servers)))
	if reader, ok := picker.(policy.WorkReader); ok {
		reader.ReadWork(func(number int) float64 { return d.Ahead.clearAt(servers[number]) })
	}
	for number, server := range servers {
		// A picker may expect lengths to change by one job at a time.
		for length := range whole.Lengths[server] {
			standIn.Lengths[number]++
			standIn.Tell(number, length, whole.Time)
		}
	}
	return &standIn
}
