package sim

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/policy"
)

// dispatcher is one picker with its view.
type dispatcher struct {
	lengths  []int32 // what it sees
	now      float64
	picker   policy.Picker
	splitter policy.Splitter
	watcher  policy.Watcher
	listener policy.Listener
}

func (d *dispatcher) Len(server int) int { return int(d.lengths[server]) }

func (d *dispatcher) Now() float64 { return d.now }

// noDispatcher is the sender of the jobs that are there at time 0.
const noDispatcher = -1

// dispatch keeps every dispatcher's view in step with the true lengths.
type dispatch struct {
	all     []dispatcher
	rand    *dist.Stream
	lengths []int32   // the true ones
	local   bool      // each dispatcher counts its own jobs
	clearAt []float64 // by server, if the picker reads work

	refresh     float64
	nextRefresh float64
	published   []int32 // the lengths at the last refresh
	isDirty     []bool
	dirty       []int32 // servers that have changed since
}

func newDispatch(m *model, rand *dist.Stream) (*dispatch, error) {
	d := &dispatch{
		all: make([]dispatcher, max(1, m.View.Dispatchers)), rand: rand, lengths: make([]int32, m.servers),
		local: m.View.Dispatchers > 0 && m.View.Refresh == 0, refresh: m.View.Refresh, nextRefresh: math.Inf(1),
	}
	shown := d.lengths
	if d.refresh > 0 {
		d.nextRefresh, d.published, d.isDirty = 0, make([]int32, m.servers), make([]bool, m.servers)
		shown = d.published
	}
	for i := range d.all {
		picker, err := m.Policy.New(m.farm(rand))
		if err != nil {
			return nil, fault.Under("policy", err)
		}
		if d.local {
			shown = make([]int32, m.servers)
		}
		one := &d.all[i]
		one.picker, one.lengths = picker, shown
		one.splitter, _ = picker.(policy.Splitter)
		one.watcher, _ = picker.(policy.Watcher)
		one.listener, _ = picker.(policy.Listener)
		if reader, ok := picker.(policy.WorkReader); ok {
			d.clearAt = make([]float64, m.servers)
			reader.ReadWork(func(server int) float64 { return d.clearAt[server] })
		}
	}
	return d, nil
}

// choose returns the dispatcher of an arrival.
func (d *dispatch) choose(now float64) int {
	if now >= d.nextRefresh {
		d.publish(math.Nextafter(now, math.Inf(1)))
	}
	i := 0
	if len(d.all) > 1 {
		i = d.rand.IntN(len(d.all))
	}
	d.all[i].now = now
	return i
}

// change records that a job of some sender joined (+1) or left (-1) a server, and
// returns the server's new length.
func (d *dispatch) change(server int, sender, by int32, now float64) int {
	if now > d.nextRefresh {
		d.publish(now)
	}
	d.lengths[server] += by
	switch {
	case d.refresh > 0:
		if !d.isDirty[server] {
			d.isDirty[server] = true
			d.dirty = append(d.dirty, int32(server))
		}
	case !d.local:
		d.all[0].tell(server, d.lengths[server]-by)
	case sender != noDispatcher:
		own := &d.all[sender]
		own.lengths[server] += by
		own.tell(server, own.lengths[server]-by)
	}
	return int(d.lengths[server])
}

func (d *dispatcher) tell(server int, from int32) {
	if d.watcher != nil {
		d.watcher.Changed(server, int(from), int(d.lengths[server]))
	}
}

// publish does a refresh that is overdue. Nothing has changed since it was due,
// so doing it late shows the same lengths, and idle refreshes cost nothing.
func (d *dispatch) publish(notBefore float64) {
	for _, server := range d.dirty {
		from := d.published[server]
		d.published[server], d.isDirty[server] = d.lengths[server], false
		if from != d.lengths[server] && d.all[0].watcher != nil {
			for i := range d.all {
				d.all[i].tell(int(server), from)
			}
		}
	}
	d.dirty = d.dirty[:0]
	n := math.Ceil(notBefore / d.refresh)
	if n*d.refresh < notBefore {
		n++
	}
	d.nextRefresh = n * d.refresh
}

func (d *dispatch) err() error {
	for i := range d.all {
		if f, ok := d.all[i].picker.(policy.Failer); ok && f.Err() != nil {
			return fault.Under("policy", f.Err())
		}
	}
	return nil
}

// exists reports whether a picker chose a real server, and ends the run if not.
func (d *dispatch) exists(server int, src *source) bool {
	if server < 0 || server >= len(d.lengths) {
		src.fail(cmp.Or(d.err(), fault.At("policy", "it chose server %d, but they are numbered from 0 to %d", server, len(d.lengths)-1)))
		return false
	}
	return true
}
