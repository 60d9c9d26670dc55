package general

import (
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/system"
)

// mostTokens is what a dispatcher's budget of retries starts with, and holds at most.
const mostTokens = 10

// client is the state of those who send the jobs.
type client struct {
	system.Client
	timeouts   *core.Draws // nil without
	backoffs   *dist.Stream
	retrySizes []core.Draws // by class, if those have sizes of their own
	tokens     []float64    // by dispatcher
	collapseAt float64
}

func newClient(c *core.Core, dispatchers int) *client {
	cl := &client{Client: *c.Model.Client, tokens: slices.Repeat([]float64{mostTokens}, dispatchers), collapseAt: c.Model.CollapseAt()}
	if cl.Timeout != nil {
		cl.timeouts = &core.Draws{Key: "client.timeout", Law: cl.Timeout, Rand: c.Stream(dist.Timeouts)}
	}
	if cl.Retries > 0 {
		m, rand := c.Model, c.Stream(dist.RetrySizes)
		cl.backoffs, cl.retrySizes = c.Stream(dist.Backoffs), []core.Draws{{Key: "size", Law: m.Law, Rand: rand}}
		if m.ClassSized {
			cl.retrySizes = slices.Repeat(cl.retrySizes, len(m.Classes))
			for class := range cl.retrySizes {
				cl.retrySizes[class].Law = m.ClassLaw(class)
			}
		}
	}
	return cl
}

// mayRetry reports whether a job whose attempt has failed makes another, and takes the token for it.
func (c *client) mayRetry(j *job) bool {
	if j.arrival == core.BeforeStart || int(j.attempts) > c.Retries {
		return false
	}
	if c.Budget == 0 {
		return true
	}
	if c.tokens[j.Sender] < 1-1e-9 { // ten tenths are a whole token
		return false
	}
	c.tokens[j.Sender]--
	return true
}

// startClock counts an attempt, and sets its timeout. A first one earns its share of a retry.
func (t *tier) startClock(id int32, now float64) {
	c, j := t.client, &t.jobs.Items[id]
	if j.attempts++; c.Budget > 0 && j.attempts == 1 {
		c.tokens[j.Sender] = min(mostTokens, c.tokens[j.Sender]+c.Budget)
	}
	if c.timeouts != nil {
		j.began = now
		j.timer = t.timers.Set(agenda.TimeoutDue, now+c.timeouts.Next(), id)
	}
}

// fail ends an attempt that has no piece left. The job tries again, or is lost.
func (t *tier) fail(id int32, server int, now float64) {
	j := &t.jobs.Items[id]
	if t.client == nil || !t.client.mayRetry(j) {
		t.end(id, outcome{server: server}, now)
		return
	}
	if j.timer != 0 {
		t.timers.Cancel(j.timer, id)
	}
	j.timer = 0
	if t.client.Backoff > 0 {
		now += math.Ldexp(t.client.Backoff, int(j.attempts)-1) * t.client.backoffs.Float64()
	}
	t.timers.Set(agenda.RetryDue, now, id)
}

func (t *tier) retry(id int32, now float64) {
	if j, sizes := &t.jobs.Items[id], t.client.retrySizes; !t.Model.TraceSized() {
		j.size = sizes[min(int(j.Class), len(sizes)-1)].Next()
	}
	t.RefreshView(now)
	way := t.newCourse()
	t.attempt(id, &way, now)
}

// timeOut gives up on a job's attempt, wherever that is.
func (t *tier) timeOut(id int32, now float64) {
	j := &t.jobs.Items[id]
	j.timer = 0
	if j.inLine {
		t.giveUpInLine(id, now)
		return
	}
	attempt := j.first
	p := &t.pieces.Items[attempt]
	server := int(p.server)
	p.job, j.first = 0, 0
	t.ChangeOwn(server, j.Sender, -1, now)
	t.All[j.Sender].Hear(server, now-j.began, now)
	t.wakeLine(j.Sender, now)
	t.hearOf(j.Sender, server, false, now)
	if p.message.Kind() == agenda.ReplyDue || t.client.Cancel {
		t.drop(attempt, now)
	}
	t.fail(id, server, now)
}

// drop does away with a piece that is at its server or on its way.
func (t *tier) drop(id int32, now float64) {
	if p := &t.pieces.Items[id]; !p.atServer() {
		t.timers.Cancel(p.message, id)
	} else {
		t.withdraw(int(p.server), id, now)
		t.reviseWork(int(p.server), now)
		t.LastEnd = now
	}
	t.pieces.Release(id)
}

// collapsed returns an error if a retry storm has gone beyond any hope of a steady state.
func (t *tier) collapsed() error {
	if t.client == nil || float64(len(t.pieces.Items)) < t.client.collapseAt {
		return nil
	}
	return fmt.Errorf("%w: the farm collapsed into a retry storm: %d attempts are queued, so they all time out, and their retries bring %.3g times "+
		"the work that it can do; a farm of equal servers always recovers below a load of %.3g, and cancel or a budget helps",
		model.ErrNoSteadyState, len(t.pieces.Items), t.Model.StormAttempts()*t.Model.Load(), 1/t.Model.StormAttempts())
}
