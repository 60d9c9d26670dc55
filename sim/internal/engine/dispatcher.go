package engine

import (
	"cmp"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/policy"
)

// dispatcher is one picker with its view, and what else that picker can do.
type dispatcher struct {
	route.View      // what it sees
	paired     bool // pairs picks in place of the picker
	pairs      route.Pairs
	picker     policy.Picker
	splitter   policy.Splitter
	watcher    policy.Watcher
	listener   policy.Listener
	jobReader  policy.JobReader
	holder     policy.Holder
	confiner   policy.Confiner
	failer     policy.Failer
	foreseer   route.Foreseer // nil unless the loop reads ahead
	picks      uint8          // see foresee

	// While servers are left out, a picker that knows nothing of that has a stand-in,
	// whose farm is the servers in use. Both hear of all that concerns them.
	standIn *dispatcher
	inUse   []int   // by the stand-in's number: the server
	numbers []int32 // by server: the stand-in's number, or -1
}

func newDispatcher(picker policy.Picker, lengths []int32) dispatcher {
	d := dispatcher{picker: picker, View: route.View{Lengths: lengths}}
	d.splitter, _ = picker.(policy.Splitter)
	d.watcher, _ = picker.(policy.Watcher)
	d.listener, _ = picker.(policy.Listener)
	d.jobReader, _ = picker.(policy.JobReader)
	d.holder, _ = picker.(policy.Holder)
	d.confiner, _ = picker.(policy.Confiner)
	d.failer, _ = picker.(policy.Failer)
	return d
}

func (d *dispatcher) usePairs(picker route.Paired) {
	d.pairs, d.paired = picker.Pairs()
	if d.paired && d.foreseer != nil {
		d.foreseer = &d.pairs
	}
}

// tell passes on that a server's length in the view has changed.
func (d *dispatcher) tell(server int, from int32, now float64) {
	if d.watcher != nil || d.standIn != nil {
		d.tellPickers(server, from, now)
	}
}

func (d *dispatcher) tellPickers(server int, from int32, now float64) {
	d.Time = now
	if d.watcher != nil {
		d.watcher.Changed(server, int(from), int(d.Lengths[server]))
	}
	if d.standIn != nil && d.numbers[server] >= 0 {
		d.standIn.Lengths[d.numbers[server]] = d.Lengths[server]
		d.standIn.tellPickers(int(d.numbers[server]), from, now)
	}
}

// hear passes on a response.
func (d *dispatcher) hear(server int, response, now float64) {
	if d.listener != nil {
		d.tellResponse(server, response, now)
	}
}

func (d *dispatcher) tellResponse(server int, response, now float64) {
	d.Time = now
	d.listener.Finished(server, response, now)
	if d.standIn != nil && d.standIn.listener != nil && d.numbers[server] >= 0 {
		d.standIn.Time = now
		d.standIn.listener.Finished(int(d.numbers[server]), response, now)
	}
}

func (d *dispatcher) hasPlace(now float64) bool {
	asked := cmp.Or(d.standIn, d)
	asked.Time = now
	return asked.holder.HasPlace()
}

func (d *dispatcher) err() error {
	if d.failer == nil {
		return nil
	}
	if d.standIn != nil {
		return cmp.Or(d.failer.Err(), d.standIn.err())
	}
	return d.failer.Err()
}

// use has every dispatcher pick among some servers only.
func (d *dispatch) use(c *core, servers []int, now float64) {
	numbers, byCluster := slices.Repeat([]int32{-1}, c.m.Servers), make([]int, len(c.m.Clusters))
	for number, server := range servers {
		numbers[server] = int32(number)
		byCluster[c.cluster(server)]++
	}
	if err := d.policyErr(); err != nil { // or a stand-in's error would go with it
		fault.Abort(err)
	}
	for i := range d.all {
		whole := &d.all[i]
		whole.standIn, whole.inUse, whole.numbers, whole.Time = nil, servers, numbers, now
		if excluder, ok := whole.picker.(policy.Excluder); ok {
			excluder.Use(&whole.View, servers)
		} else if len(servers) < c.m.Servers {
			whole.standIn = d.newStandIn(c.m, whole, byCluster)
		}
	}
}

func (d *dispatch) newStandIn(m *model.Model, whole *dispatcher, byCluster []int) *dispatcher {
	picker, err := m.NewPickerOn(byCluster, d.rand, d.seed)
	if err != nil {
		fault.Abort(err)
	}
	servers := whole.inUse
	standIn := newDispatcher(picker, make([]int32, len(servers)))
	if reader, ok := picker.(policy.WorkReader); ok {
		reader.ReadWork(func(number int) float64 { return d.ahead.clearAt(servers[number]) })
	}
	for number, server := range servers {
		// A picker may expect lengths to change by one job at a time.
		for length := range whole.Lengths[server] {
			standIn.Lengths[number]++
			standIn.tell(number, length, whole.Time)
		}
	}
	return &standIn
}
