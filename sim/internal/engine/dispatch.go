package engine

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
)

// noDispatcher is the sender of the jobs that are there at time 0.
const noDispatcher = -1

// dispatch keeps every dispatcher's view in step with the true lengths.
type dispatch struct {
	policy  policy.Policy
	all     []dispatcher
	seed    uint64
	rand    *dist.Stream
	lengths []int32    // the true ones
	views   []int32    // the dispatchers' own, one after another, if they are local
	local   bool       // each dispatcher counts its own jobs
	ahead   *workAhead // nil unless the picker reads work
	labels  labeller

	unwatched bool // no picker is told when its view changes
	listening bool // some picker hears responses
	quiet     bool // nothing follows from a change of a true length

	same        instant
	refresh     float64
	nextRefresh float64
	published   []int32 // the lengths at the last refresh
	isDirty     []bool
	dirty       []int32 // servers that have changed since

	listedIn []int64 // by server: the last list that had it; see checkServers
	lists    int64
}

func newDispatch(c *core, readsAhead bool) (*dispatch, error) {
	m, rand := c.m, c.routing
	d := &dispatch{
		same: c.instant, policy: m.Policy, all: make([]dispatcher, max(1, m.View.Dispatchers)), rand: rand,
		local: m.CountsOwnJobs(), refresh: m.View.Refresh, nextRefresh: math.Inf(1),
	}
	views := 1
	if d.local {
		views += len(d.all)
	}
	// In one array, the lengths and the views of a large farm share a few huge pages.
	lengths := huge.Make[int32](views*m.Servers, views*m.Servers)
	d.lengths, d.views = lengths[:m.Servers], lengths[m.Servers:]
	if !m.BuiltIn && (m.Splits || m.Pool != nil) {
		d.listedIn = make([]int64, m.Servers)
	}
	var seed uint64
	d.labels = newLabeller(c)
	if d.labels.keyRand != nil {
		var err error
		if seed, err = m.HashSeed(d.labels.keyRand.Uint64()); err != nil {
			return nil, err
		}
	}
	shown := d.lengths
	if d.refresh > 0 {
		d.nextRefresh, d.published, d.isDirty = 0, make([]int32, m.Servers), make([]bool, m.Servers)
		shown = d.published
	}
	for i := range d.all {
		picker, err := m.NewPicker(rand, seed)
		if err != nil {
			return nil, err
		}
		if d.local {
			shown = d.views[i*m.Servers:][:m.Servers]
		}
		d.all[i] = newDispatcher(picker, shown)
		if readsAhead && len(d.all) <= mostForeseeing {
			d.all[i].foreseer, _ = picker.(route.Foreseer)
		}
		if paired, ok := picker.(route.Paired); ok && m.BuiltIn && !m.Splits {
			d.all[i].usePairs(paired)
		}
		if reader, ok := picker.(policy.WorkReader); ok {
			d.ahead = newWorkAhead(c)
			reader.ReadWork(d.ahead.clearAt)
		}
	}
	d.seed = seed
	d.unwatched = m.Incidents == nil && !slices.ContainsFunc(d.all, func(one dispatcher) bool { return one.watcher != nil })
	d.listening = slices.ContainsFunc(d.all, func(one dispatcher) bool { return one.listener != nil })
	d.quiet = d.refresh == 0 && (d.local || d.unwatched)
	return d, nil
}

// refreshView comes before a pick, which sees a refresh of its own instant.
func (d *dispatch) refreshView(now float64) {
	if d.refresh > 0 {
		d.refreshIfDue(now)
	}
}

func (d *dispatch) refreshIfDue(now float64) {
	if latest := d.same.latest(now); latest >= d.nextRefresh {
		d.publish(math.Nextafter(latest, math.Inf(1)), now)
	}
}

// choose returns the dispatcher of an arrival.
func (d *dispatch) choose(now float64) int {
	d.refreshView(now)
	i := 0
	if len(d.all) > 1 {
		i = d.rand.IntN(len(d.all))
	}
	d.all[i].Time = now
	return i
}

// change records that a job joined (+1) or left (-1) a server.
func (d *dispatch) change(server int, by int32, now float64) {
	if d.quiet {
		d.lengths[server] += by
	} else {
		d.changeAndTell(server, by, now)
	}
}

func (d *dispatch) changeAndTell(server int, by int32, now float64) {
	if now > d.same.latest(d.nextRefresh) {
		d.publish(d.same.earliest(now), now)
	}
	d.lengths[server] += by
	switch {
	case d.refresh > 0:
		if !d.isDirty[server] {
			d.isDirty[server] = true
			d.dirty = append(d.dirty, int32(server))
		}
	case !d.local:
		d.all[0].tell(server, d.lengths[server]-by, now)
	}
}

// changeOwn records that a dispatcher sent a job to a server (+1), or has it back (-1).
func (d *dispatch) changeOwn(server int, sender, by int32, now float64) {
	if d.local {
		d.changeView(server, sender, by, now)
	}
}

func (d *dispatch) changeView(server int, sender, by int32, now float64) {
	if sender == noDispatcher {
		return
	}
	own := &d.views[int(sender)*len(d.lengths)+server]
	*own += by
	if !d.unwatched {
		d.all[sender].tellPickers(server, *own-by, now)
	}
}

// publish does a refresh that is overdue. Nothing has changed since it was due,
// so doing it late shows the same lengths, and idle refreshes cost nothing.
func (d *dispatch) publish(notBefore, now float64) {
	due := min(d.nextRefresh, now)
	for _, server := range d.dirty {
		from := d.published[server]
		d.published[server], d.isDirty[server] = d.lengths[server], false
		if from != d.lengths[server] && (d.all[0].watcher != nil || d.all[0].standIn != nil) {
			for i := range d.all {
				d.all[i].tell(int(server), from, due)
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

func (d *dispatch) policyErr() error {
	for i := range d.all {
		if err := d.all[i].err(); err != nil {
			return fault.Under("policy", err)
		}
	}
	return nil
}

// refuse ends the run because of what a picker did. If it has an error of its own, that is the cause.
func (d *dispatch) refuse(format string, args ...any) {
	fault.Abort(cmp.Or(d.policyErr(), fault.At("policy", "%s (%T)", fmt.Sprintf(format, args...), d.policy)))
}

// checkServer ends the run unless a picker chose a real server.
func (d *dispatch) checkServer(server int) {
	if uint(server) >= uint(len(d.lengths)) {
		d.refuseServer(server, len(d.lengths))
	}
}

func (d *dispatch) refuseServer(server, servers int) {
	d.refuse("it chose server %d, but they are numbered from 0 to %d", server, servers-1)
}

// checkServers ends the run unless a user's picker chose real servers, each once.
func (d *dispatch) checkServers(servers []int) {
	if d.listedIn == nil {
		return
	}
	d.lists++
	for _, server := range servers {
		d.checkServer(server)
		if d.listedIn[server] == d.lists {
			d.refuse("it gave server %d to one job twice", server)
		}
		d.listedIn[server] = d.lists
	}
}
