// Package dispatch runs the pickers of a farm's dispatchers, and keeps their views.
package dispatch

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/huge"
	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// NoDispatcher is the sender of the jobs that are there at time 0.
const NoDispatcher = -1

// Dispatch keeps every dispatcher's view in step with the true lengths.
type Dispatch struct {
	policy       policy.Policy
	All          []Dispatcher
	seed         uint64
	rand         *dist.Stream
	Lengths      []int32    // the true ones
	views        []int32    // the dispatchers' own, one after another, if they are local
	Local        bool       // each dispatcher counts its own jobs
	adds         bool       // those that it has sent since the last refresh, on top of that
	Ahead        *workAhead // nil unless the picker reads work
	Labels       core.Labeller
	idleMessages *int64 // nil unless each server that empties says so

	unwatched bool // no picker is told when its view changes
	Listening bool // some picker hears responses
	quiet     bool // nothing follows from a change of a true length

	same        agenda.Instant
	Refresh     float64
	nextRefresh float64
	published   []int32 // the lengths at the last refresh
	isDirty     []bool
	dirty       []int32 // servers that have changed since

	listedIn []int64 // by server: the last list that had it; see checkServers
	lists    int64
	members  []int // see Choice.members
}

// New makes the pickers, for an empty farm.
func New(c *core.Core, readsAhead bool) (*Dispatch, error) {
	m, rand := c.Model, c.Routing
	d := &Dispatch{
		same: c.Instant, policy: m.Policy, All: make([]Dispatcher, max(1, m.View.Dispatchers)), rand: rand,
		Local: m.CountsOwnJobs() || m.View.Own, adds: m.View.Own, Refresh: m.View.Refresh, nextRefresh: math.Inf(1),
	}
	views := 1
	if d.Local {
		views += len(d.All)
	}
	// In one array, the lengths and the views of a large farm share a few huge pages.
	lengths := huge.Make[int32](views*m.Servers, views*m.Servers)
	d.Lengths, d.views = lengths[:m.Servers], lengths[m.Servers:]
	if !m.BuiltIn && (m.Splits || m.Pool != nil) {
		d.listedIn = make([]int64, m.Servers)
	}
	var seed uint64
	d.Labels = core.NewLabeller(c)
	if d.Labels.KeyRand != nil {
		var err error
		if seed, err = m.HashSeed(d.Labels.KeyRand.Uint64()); err != nil {
			return nil, err
		}
	}
	shown := d.Lengths
	if d.Refresh > 0 {
		d.nextRefresh, d.published, d.isDirty = 0, make([]int32, m.Servers), make([]bool, m.Servers)
		shown = d.published
	}
	for i := range d.All {
		picker, err := m.NewPicker(rand, seed)
		if err != nil {
			return nil, err
		}
		if d.Local {
			shown = d.views[i*m.Servers:][:m.Servers]
		}
		d.All[i] = newDispatcher(picker, shown)
		d.All[i].Shown = &d.All[i].View
		if readsAhead && len(d.All) <= mostForeseeing {
			d.All[i].Foreseer, _ = picker.(route.Foreseer)
		}
		if paired, ok := picker.(route.Paired); ok && m.BuiltIn && !m.Splits {
			d.All[i].usePairs(paired)
		}
		if reader, ok := picker.(policy.WorkReader); ok {
			d.Ahead = newWorkAhead(c)
			reader.ReadWork(d.Ahead.clearAt)
		}
	}
	d.seed = seed
	if m.ReportsIdle() {
		d.idleMessages = &c.Messages
	}
	d.unwatched = !slices.ContainsFunc(d.All, func(one Dispatcher) bool { return one.watcher != nil })
	d.Listening = slices.ContainsFunc(d.All, func(one Dispatcher) bool { return one.listener != nil })
	d.quiet = d.Refresh == 0 && (d.Local || d.unwatched)
	return d, nil
}

// RefreshView comes before a pick, which sees a refresh of its own instant.
func (d *Dispatch) RefreshView(now float64) {
	if d.Refresh > 0 {
		d.refreshIfDue(now)
	}
}

func (d *Dispatch) refreshIfDue(now float64) {
	if latest := d.same.Latest(now); latest >= d.nextRefresh {
		d.publish(math.Nextafter(latest, math.Inf(1)), now)
	}
}

// Choose returns the dispatcher of an arrival.
func (d *Dispatch) Choose(now float64) int {
	d.RefreshView(now)
	i := 0
	if len(d.All) > 1 {
		i = d.rand.IntN(len(d.All))
	}
	d.All[i].Time = now
	return i
}

// Change records that a job joined (+1) or left (-1) a server.
func (d *Dispatch) Change(server int, by int32, now float64) {
	if d.quiet {
		d.Lengths[server] += by
	} else {
		d.changeAndTell(server, by, now)
	}
}

func (d *Dispatch) changeAndTell(server int, by int32, now float64) {
	if now > d.same.Latest(d.nextRefresh) {
		d.publish(d.same.Earliest(now), now)
	}
	d.Lengths[server] += by
	switch {
	case d.Refresh > 0:
		d.soil(server)
	case !d.Local:
		if d.idleMessages != nil && d.Lengths[server] == 0 {
			*d.idleMessages++
		}
		d.All[0].Tell(server, d.Lengths[server]-by, now)
	}
}

func (d *Dispatch) soil(server int) {
	if !d.isDirty[server] {
		d.isDirty[server] = true
		d.dirty = append(d.dirty, int32(server))
	}
}

// ChangeOwn records that a dispatcher sent a job to a server (+1), or has it back (-1).
func (d *Dispatch) ChangeOwn(server int, sender, by int32, now float64) {
	if d.Local {
		d.changeView(server, sender, by, now)
	}
}

func (d *Dispatch) changeView(server int, sender, by int32, now float64) {
	if sender == NoDispatcher || d.adds && by < 0 {
		return
	}
	if d.adds {
		d.RefreshView(now)
		d.soil(server)
	}
	own := &d.views[int(sender)*len(d.Lengths)+server]
	*own += by
	if !d.unwatched {
		d.All[sender].tellPickers(server, *own-by, now)
	}
}

// publish does a refresh that is overdue. Nothing has changed since it was due,
// so doing it late shows the same lengths, and idle refreshes cost nothing.
func (d *Dispatch) publish(notBefore, now float64) {
	due := min(d.nextRefresh, now)
	for _, server := range d.dirty {
		from := d.published[server]
		d.published[server], d.isDirty[server] = d.Lengths[server], false
		for i := 0; (d.adds || !d.unwatched) && i < len(d.All); i++ {
			one := &d.All[i]
			if d.adds {
				from, one.Lengths[server] = one.Lengths[server], d.Lengths[server]
			}
			if from != d.Lengths[server] {
				one.Tell(int(server), from, due)
			}
		}
	}
	d.dirty = d.dirty[:0]
	n := math.Ceil(notBefore / d.Refresh)
	if n*d.Refresh < notBefore {
		n++
	}
	d.nextRefresh = n * d.Refresh
}

// PolicyErr implements [core.Loop].
func (d *Dispatch) PolicyErr() error {
	for i := range d.All {
		if err := d.All[i].err(); err != nil {
			return fault.Under("policy", err)
		}
	}
	return nil
}

// Refuse ends the run because of what a picker did. If it has an error of its own, that is the cause.
func (d *Dispatch) Refuse(format string, args ...any) {
	fault.Abort(cmp.Or(d.PolicyErr(), fault.At("policy", "%s (%T)", fmt.Sprintf(format, args...), d.policy)))
}

// CheckServer ends the run unless a picker chose a real server.
func (d *Dispatch) CheckServer(server int) {
	if uint(server) >= uint(len(d.Lengths)) {
		d.RefuseServer(server, len(d.Lengths))
	}
}

// RefuseServer ends the run because a picker chose no real server.
func (d *Dispatch) RefuseServer(server, servers int) {
	d.Refuse("it chose server %d, but they are numbered from 0 to %d", server, servers-1)
}

// CheckServers ends the run unless a user's picker chose real servers, each once.
func (d *Dispatch) CheckServers(servers []int) {
	if d.listedIn == nil {
		return
	}
	d.lists++
	for _, server := range servers {
		d.CheckServer(server)
		if d.listedIn[server] == d.lists {
			d.Refuse("it gave server %d to one job twice", server)
		}
		d.listedIn[server] = d.lists
	}
}

// Unsettled returns how many lengths, true ones and those that dispatchers count, are not zero.
func (d *Dispatch) Unsettled() (lengths int) {
	counted := d.views
	if d.adds { // no refresh has followed the last job
		counted = nil
	}
	for _, n := range slices.Concat(d.Lengths, counted) {
		if n != 0 {
			lengths++
		}
	}
	return lengths
}
