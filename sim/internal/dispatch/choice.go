package dispatch

import (
	"slices"

	"github.com/lbsim/lbsim/internal/route"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// Choice lets one dispatcher pick among some servers only, as if they were the farm.
//
// Most pickers know nothing of that, so others stand in for them: one for each size that the
// set has lately had, whose servers are the set's places. A stand-in that watches lengths
// catches up from a log of the places that have changed, so no event scans the farm.
type Choice struct {
	*route.Set
	dispatch *Dispatch
	core     *core.Core
	whole    *Dispatcher
	fleeting bool // it is filled anew for each job

	standIns []*standIn // the last one used comes first
	log      []int32    // a ring; nil unless the picker watches
	logged   int64
	told     bool // an Excluder knows the set as it is
}

// mostStandIns is how many a choice keeps.
const mostStandIns = 8

// NewChoice returns a dispatcher's choice, with no server in it yet.
func (d *Dispatch) NewChoice(c *core.Core, sender int, fleeting bool) *Choice {
	whole := &d.All[sender]
	ch := &Choice{Set: route.NewSet(&whole.View, c.Model.First, c.ClusterOf), dispatch: d, core: c, whole: whole}
	ch.fleeting, ch.Main = fleeting, !fleeting && whole.choices == nil
	if whole.watcher != nil {
		ch.log = make([]int32, c.Model.Servers+16)
	}
	if !fleeting {
		whole.choices = append(whole.choices, ch)
	}
	return ch
}

// Allow has a server be in the set, or not.
func (ch *Choice) Allow(server int, allowed bool) {
	if ch.Has(server) != allowed {
		place, other := ch.Put(server, allowed)
		ch.note(place)
		ch.note(other)
		ch.told = false
	}
}

// Refill makes a fleeting set that of some servers.
func (ch *Choice) Refill(servers []int) {
	for ch.Size() > 0 {
		ch.Allow(ch.Nth(ch.Size()-1), false)
	}
	ch.Jobs = 0
	for _, server := range servers {
		ch.Allow(server, true)
	}
}

func (ch *Choice) note(place int) {
	if ch.log != nil {
		ch.log[ch.logged%int64(len(ch.log))] = int32(place)
		ch.logged++
	}
}

// changed follows a change of a length in the view.
func (ch *Choice) changed(server int, from int32) {
	if ch.Has(server) {
		ch.Jobs += int(ch.whole.Lengths[server] - from)
		ch.note(ch.Place(server))
	}
}

// Pick returns one of the set, which must not be empty, for the job that the dispatcher is about to route.
func (ch *Choice) Pick(job *policy.Job) int {
	whole := ch.whole
	switch {
	case whole.Actor != nil: // whose pickers are the only ones that have been started
		if server := ch.dispatch.Ask(whole, job); ch.Has(server) {
			return server
		}
		return ch.Nth(ch.dispatch.rand.IntN(ch.Size()))
	case whole.selective != nil && (!ch.Main || ch.Size() < len(whole.Lengths)):
		whole.read(job)
		return whole.selective.PickFrom(&whole.View, ch.Set)
	case ch.fleeting && whole.confiner != nil:
		whole.read(job)
		return ch.checked(whole.confiner.PickAmong(whole.Shown, ch.members()))
	case whole.excluder != nil:
		ch.tellExcluder()
		return ch.checked(ch.dispatch.Ask(whole, job))
	case ch.Size() == len(whole.Lengths):
		return ch.dispatch.Ask(whole, job)
	case ch.Size() == 1 && whole.holder == nil:
		return ch.Nth(0)
	}
	return ch.Nth(ch.dispatch.Ask(&ch.standIn().Dispatcher, job))
}

// HasPlace asks a picker that has a line whether it can place a job in the set.
func (ch *Choice) HasPlace(now float64) bool {
	ch.whole.Time = now
	switch {
	case ch.whole.excluder != nil:
		ch.tellExcluder()
	case ch.Size() < len(ch.whole.Lengths) && ch.whole.Actor == nil:
		return ch.standIn().HasPlace(now)
	}
	return ch.whole.HasPlace(now)
}

// members returns a list that is good until the next call.
func (ch *Choice) members() []int {
	d := ch.dispatch
	d.members = d.members[:0]
	for number := range ch.Size() {
		d.members = append(d.members, ch.Nth(number))
	}
	return d.members
}

func (ch *Choice) tellExcluder() {
	if whole := ch.whole; !ch.told || whole.lastTold != ch {
		ch.told, whole.lastTold = true, ch
		whole.excluder.Use(&whole.View, slices.Sorted(slices.Values(ch.members())))
	}
}

func (ch *Choice) checked(server int) int {
	if ch.dispatch.CheckServer(server); !ch.Has(server) {
		ch.dispatch.Refuse("it chose server %d for a job that may use only %v", server, slices.Sorted(slices.Values(ch.members())))
	}
	return server
}
