package general

import (
	"fmt"
	"sort"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
)

// calling is the sequel of a piece that calls services, or waits, step by step.
//
// Each step ends by a timer, even one that is over at once. So what happens
// in one tier never breaks into the middle of an event of another.
type calling struct {
	*tier
	rand  *dist.Stream
	waits []*core.Draws // by step; nil for a call
	at    []progress    // by piece
}

type progress struct {
	began          float64
	step           int32
	call           int32 // zero unless it waits for replies
	inStep, failed bool
}

// call is the jobs of one step. It outlives the step while some of them run on.
type call struct {
	caller           *calling
	piece            int32 // zero once the step is over
	need, spare, out int32 // jobs that must still succeed, that may still be lost, and that have not ended
}

func newCalling(t *tier) *calling {
	c := &calling{tier: t, rand: t.Stream(dist.Calls), waits: make([]*core.Draws, len(t.Model.Steps))}
	for i, step := range t.Model.Steps {
		if step.Wait != nil {
			c.waits[i] = &core.Draws{Key: fmt.Sprintf("calls.%d.wait", i), Law: step.Wait, Rand: c.rand}
		}
	}
	return c
}

func (c *calling) begin(id int32, now float64) {
	c.at = lists.Extend(c.at, int(id)+1)
	c.takeStep(id, 0, now)
}

// takeStep begins the next step that chance does not skip. After the last, the piece replies.
func (c *calling) takeStep(id, first int32, now float64) {
	for i := first; int(i) < len(c.Model.Steps); i++ {
		step := &c.Model.Steps[i]
		if step.Chance < 1 && c.rand.Float64() >= step.Chance {
			continue
		}
		c.at[id] = progress{began: now, step: i, inStep: true}
		if step.Service != nil {
			c.callOut(id, step, now)
		} else {
			c.pieces.Items[id].message = c.timers.Set(agenda.PauseDue, now+c.waits[i].Next(), id)
		}
		return
	}
	server := int(c.pieces.Items[id].server)
	c.depart(server, id, now)
	c.reviseWork(server, now)
}

func (c *calling) callOut(id int32, step *model.Step, now float64) {
	name := c.calls.Put(call{caller: c, piece: id, need: int32(step.Need), spare: int32(step.Fanout - step.Need), out: int32(step.Fanout)})
	c.at[id].call = name
	to, label := c.tiers[step.Service.Number], core.Label{Sender: int32(step.FirstSender) + c.pieces.Items[id].server}
	if c.keyOf != nil {
		label.Key = max(0, c.keyOf[id])
	}
	to.RefreshView(now)
	for range step.Fanout {
		if !step.Service.BySidecar {
			label.Sender = int32(to.Choose(now))
		}
		to.admit(label, name, 1, now)
	}
}

func (c *calling) goOn(id int32, now float64) {
	c.endStep(id, now)
	if server := int(c.pieces.Items[id].server); c.at[id].failed {
		c.turnAway(server, id, now)
		c.reviseWork(server, now)
	} else {
		c.takeStep(id, c.at[id].step+1, now)
	}
}

func (c *calling) endStep(id int32, now float64) {
	at := &c.at[id]
	if at.inStep && c.Measured(at.began) {
		c.StepTimes[at.step] += now - at.began
	}
	at.inStep = false
}

func (c *calling) abandon(id int32, now float64) {
	c.endStep(id, now)
	c.cancelMessage(id)
	if at := &c.at[id]; at.call != 0 {
		c.calls.Items[at.call].piece, at.call = 0, 0
	}
}

// callers is the origin of a service's jobs, whose names are those of their calls.
type callers struct{ *books }

func (b callers) ended(name int32, o outcome, now float64) {
	k := &b.calls.Items[name]
	if o.succeeded {
		k.need--
	} else {
		k.spare--
	}
	if k.piece != 0 && (k.need == 0 || k.spare < 0) {
		at := &k.caller.at[k.piece]
		at.call, at.failed = 0, k.spare < 0
		b.pieces.Items[k.piece].message, k.piece = b.timers.Set(agenda.PauseDue, now, k.piece), 0
	}
	if k.out--; k.out == 0 {
		b.calls.Release(name)
	}
}

func (b callers) away() int { return b.calls.InUse() }

func (callers) spent() bool { return true }

// network is the service that the arrivals meet, with those behind it.
type network struct {
	service
	*books
}

func (n network) endService(tag int, now float64) {
	if id := tag >> 32; id != 0 {
		n.tiers[n.pieces.Items[id].tier].endService(tag, now)
		return
	}
	after := sort.Search(len(n.tiers), func(i int) bool { return n.tiers[i].seats.First > tag })
	n.tiers[after-1].endService(tag, now)
}

func (n network) PolicyErr() error {
	for _, t := range n.tiers {
		if err := t.Dispatch.PolicyErr(); err != nil {
			return t.Model.InService(err)
		}
	}
	return nil
}
