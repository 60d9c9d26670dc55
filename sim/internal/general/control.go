package general

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/dispatch"
)

// control is the actor through which a policy acts. Whatever it tells the policy
// waits for an event of its own, so that the policy never breaks into another.
type control struct {
	*tier
	acting      bool // it is in an event of its own
	pending     lists.Arena[func()]
	onIdle      []func(server int)
	onDeparture []func(server, met int, stay float64)
	landings    []landing // by piece

	actions int // since that time
	since   float64
}

type landing struct {
	at  float64
	met int32
}

func newControl(t *tier) *control {
	c := &control{tier: t}
	t.observers = append(t.observers, c)
	return c
}

func (c *control) start() {
	pickers := make([]policy.Picker, len(c.All))
	for i := range c.All {
		pickers[i] = c.All[i].Picker
	}
	c.All[0].Actor.StartActing(c, pickers)
	for server := range c.Lengths {
		c.observe(server, 0)
	}
}

func (c *control) act(about int32, now float64) {
	do := c.pending.Items[about]
	c.pending.Items[about] = nil
	if c.pending.Release(about); c.over() {
		return
	}
	if now > c.since+c.Model.FastestService() {
		c.actions, c.since = 0, now
	}
	if c.actions++; c.actions > 10_000_000+1000*len(c.Lengths)*c.Model.Clusters[0].Slots {
		c.Refuse("it lets no time pass: it has acted %d times since time %.6g, through Control.After, Send or Move", c.actions, c.since)
	}
	c.acting = true
	do()
	c.acting = false
}

func (c *control) later(at float64, do func()) { c.wake(c, c.pending.Put(do), at) }

func (c *control) observe(server int, now float64) {
	idle := func() bool { return c.Lengths[server] == 0 && !c.members.has(server, down|closed) }
	if server == noServer || c.onIdle == nil || !idle() {
		return
	}
	c.later(now, func() {
		for i := 0; i < len(c.onIdle) && idle(); i++ {
			c.onIdle[i](server)
		}
	})
}

func (c *control) noteLanding(id int32, server int, now float64) {
	c.landings = lists.Extend(c.landings, int(id)+1)
	c.landings[id] = landing{now, c.Lengths[server]}
}

func (c *control) noteDeparture(id int32, server int, now float64) {
	for _, hear := range c.onDeparture {
		landed := c.landings[id]
		c.later(now, func() { hear(server, int(landed.met), now-landed.at) })
	}
}

func (c *control) checkServer(call string, server int) {
	if uint(server) >= uint(len(c.Lengths)) {
		c.Refuse("Control.%s was given server %d, but they are numbered from 0 to %d", call, server, len(c.Lengths)-1)
	}
}

func (c *control) checkFunc(call string, isNil bool) {
	if isNil {
		c.Refuse("Control.%s was given no function", call)
	}
}

func (c *control) Now() float64 { return c.clock }

func (c *control) Len(server int) int {
	c.checkServer("Len", server)
	return int(c.Lengths[server])
}

func (c *control) After(wait float64, do func()) {
	if c.checkFunc("After", do == nil); !(wait >= 0) || math.IsInf(wait, 1) {
		c.Refuse("Control.After was given a wait of %v", wait)
	}
	c.later(c.Now()+wait, do)
}

func (c *control) Send(arrive func()) {
	c.checkFunc("Send", arrive == nil)
	c.Messages++
	c.later(c.Now()+c.delay(), arrive)
}

func (c *control) delay() float64 {
	if c.delays == nil {
		return 0
	}
	return c.delays.Next()
}

func (c *control) OnIdle(hear func(server int)) {
	c.checkFunc("OnIdle", hear == nil)
	c.onIdle = append(c.onIdle, hear)
}

func (c *control) OnDeparture(hear func(server, met int, stay float64)) {
	c.checkFunc("OnDeparture", hear == nil)
	c.onDeparture = append(c.onDeparture, hear)
}

func (c *control) Move(from, to int) bool {
	c.checkServer("Move", from)
	c.checkServer("Move", to)
	now := c.Now()
	if !c.acting {
		c.Refuse("Control.Move was called from a method of the picker: call it from a function given to After, Send, OnIdle or OnDeparture")
	}
	c.acting = false // for the pickers that hear of the move
	defer func() { c.acting = true }()
	if from == to || !c.takes(to) || c.members.has(to, closed) {
		return false
	}
	for _, work := range slices.Backward(c.heldAt(from, now)) {
		if p := &c.pieces.Items[work.ID]; p.job != 0 && c.waits(work.ID) {
			j, sent := &c.jobs.Items[p.job], p.sent
			c.withdraw(from, work.ID, now)
			c.reviseWork(from, now)
			c.ChangeOwn(from, j.Sender, -1, now)
			c.wakeLine(j.Sender, now)
			if p.server = int32(to); p.hit {
				p.size, p.hit = j.size, false
			}
			c.travel(work.ID, c.delay(), now)
			c.pieces.Items[work.ID].sent = sent
			return true
		}
	}
	return false
}

// allowed returns the servers that may be picked, or nil for all.
func (c *control) allowed() *dispatch.Choice {
	if c.members.choices == nil {
		return nil
	}
	return cmp.Or(c.inHand, c.members.lasting(0))
}

func (c *control) Allows(server int) bool {
	c.checkServer("Allows", server)
	return c.allowed() == nil || c.allowed().Has(server)
}

func (c *control) Draw() int {
	if set := c.allowed(); set != nil {
		return set.Nth(c.Routing.IntN(set.Size()))
	}
	return c.Routing.IntN(len(c.Lengths))
}
