package general

import (
	"slices"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim/internal/dispatch"
)

// pick asks a job's dispatcher for a server.
func (t *tier) pick(id int32, now float64) (server int) {
	j := &t.jobs.Items[id]
	d := &t.All[j.Sender]
	d.Time = now
	if d.JobReader != nil {
		t.asShown = t.shown(id, j.size)
	}
	switch {
	case t.members.choices != nil:
		t.inHand = t.narrow(id)
		server = t.inHand.Pick(&t.asShown)
		t.widen(t.inHand)
		t.inHand = nil
		return server
	case d.Paired:
		d.Pairs.Ready()
		server = d.Pairs.Pick(d.Lengths)
	default:
		server = t.Ask(d, &t.asShown)
	}
	if d.Foreseer != nil {
		t.readCandidates(d)
	}
	return server
}

// hasPlace asks the dispatcher of a job that may wait in its line whether it can place that one.
func (t *tier) hasPlace(id int32, now float64) bool {
	if t.members.choices == nil {
		return t.All[t.jobs.Items[id].Sender].HasPlace(now)
	}
	choice := t.narrow(id)
	defer t.widen(choice)
	return choice.HasPlace(now)
}

// narrowing is what keeps single jobs from some of their dispatcher's servers.
type narrowing struct {
	own      [][]int            // by job: its class's servers; nil unless some classes have their own
	tried    [][]int            // by job; nil unless the client goes elsewhere
	fleeting []*dispatch.Choice // by dispatcher, made on first use
	inHand   *dispatch.Choice   // during a pick
	shunned  []int              // by the job in hand, until widen
	asShown  policy.Job
	places   []int
}

// note gives a new job the servers of its class, and has it have tried none.
func (n *narrowing) note(id int32, own []int) {
	if n.own != nil {
		n.own = lists.Extend(n.own, int(id)+1)
		n.own[id] = append(n.own[id][:0], own...)
	}
	if n.tried != nil {
		n.tried = lists.Extend(n.tried, int(id)+1)
		n.tried[id] = n.tried[id][:0]
	}
}

// narrow returns the servers that a job may go to.
func (t *tier) narrow(id int32) *dispatch.Choice {
	sender := int(t.jobs.Items[id].Sender)
	choice := t.members.lasting(sender)
	if t.own != nil && len(t.own[id]) > 0 {
		choice = t.ownChoice(sender, t.own[id])
	}
	t.shunned = t.shunned[:0]
	for i := 0; t.tried != nil && i < len(t.tried[id]); i++ {
		if server := t.tried[id][i]; choice.Has(server) && !slices.Contains(t.shunned, server) {
			t.shunned = append(t.shunned, server)
		}
	}
	if len(t.shunned) == choice.Size() {
		t.shunned = t.shunned[:0]
	}
	for _, server := range t.shunned {
		choice.Allow(server, false)
	}
	return choice
}

func (t *tier) widen(choice *dispatch.Choice) {
	for _, server := range t.shunned {
		choice.Allow(server, true)
	}
}

// ownChoice applies every test to the servers of a class. If none of them is open, that test is skipped.
func (t *tier) ownChoice(sender int, own []int) *dispatch.Choice {
	open := func(server int) bool { return !t.members.has(server, closed) }
	lasting := t.members.lasting(sender)
	if !slices.ContainsFunc(own, open) && open(lasting.Nth(0)) {
		return lasting
	}
	if t.fleeting = lists.Extend(t.fleeting, len(t.All)); t.fleeting[sender] == nil {
		t.fleeting[sender] = t.NewChoice(t.Core, sender, true)
	}
	known := t.healthyOfSubset(sender, t.members.sift(own, open))
	t.fleeting[sender].Refill(t.members.sift(known, func(server int) bool { return !t.ejected(sender, server) }))
	return t.fleeting[sender]
}
