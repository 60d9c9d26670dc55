package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/lists"
)

// mostTokens is what a dispatcher's budget of retries starts with, and holds at most.
const mostTokens = 10

// client is the state of those who send the jobs.
type client struct {
	model.Client
	timeouts   *draws // nil without
	backoffs   *dist.Stream
	retrySizes *dist.Stream
	tokens     []float64 // by dispatcher
}

func newClient(c *core, dispatchers int) *client {
	cl := &client{Client: *c.m.Client, tokens: slices.Repeat([]float64{mostTokens}, dispatchers)}
	if cl.Timeout != nil {
		cl.timeouts = &draws{key: "client.timeout", law: cl.Timeout, rand: c.stream(dist.Timeouts)}
	}
	if cl.Retries > 0 {
		cl.backoffs, cl.retrySizes = c.stream(dist.Backoffs), c.stream(dist.RetrySizes)
	}
	return cl
}

func (c *client) earn(sender int32) {
	if c.Budget > 0 {
		c.tokens[sender] = min(mostTokens, c.tokens[sender]+c.Budget)
	}
}

// mayRetry reports whether a job whose attempt has failed makes another, and takes the token for it.
func (c *client) mayRetry(j *job) bool {
	if j.arrival == beforeStart || int(j.attempts) > c.Retries {
		return false
	}
	if c.Budget == 0 {
		return true
	}
	if c.tokens[j.sender] < 1-1e-9 { // ten tenths are a whole token
		return false
	}
	c.tokens[j.sender]--
	return true
}

func (g *generalLoop) beginAttempt(id int32, now float64) {
	c, j := g.client, &g.jobs.Items[id]
	j.attempts++
	if c.timeouts != nil {
		j.began = now
		j.timer = g.timers.set(timeoutDue, now+c.timeouts.next(), id)
	}
}

// fail ends an attempt that has no piece left. The job tries again, or is lost.
func (g *generalLoop) fail(id int32, server int, now float64) {
	j := &g.jobs.Items[id]
	if g.client == nil || !g.client.mayRetry(j) {
		g.lose(j, server)
		g.close(id, now)
		return
	}
	if j.timer != 0 {
		g.timers.cancel(j.timer, id)
	}
	j.timer = 0
	wait := math.Ldexp(g.client.Backoff, int(j.attempts)-1) * g.client.backoffs.Float64()
	g.timers.set(retryDue, now+wait, id)
}

func (g *generalLoop) retry(id int32, now float64) {
	m, j := g.m, &g.jobs.Items[id]
	if !m.TraceSized() {
		law := m.Law
		if m.ClassSized {
			law = m.ClassLaw(int(j.class))
		}
		g.sizes = lists.Extend(g.sizes, 1)
		draw("size", g.sizes[:1], law, g.client.retrySizes)
		j.size = g.sizes[0]
	}
	g.refreshView(now)
	g.beginAttempt(id, now)
	if g.line != nil {
		g.offerToLine(id, now)
	} else {
		g.sendAlone(id, now)
	}
}

// timeOut gives up on a job's attempt, wherever that is.
func (g *generalLoop) timeOut(id int32, now float64) {
	j := &g.jobs.Items[id]
	j.timer = 0
	if j.inLine {
		g.leaveLine(id, now)
		g.fail(id, noServer, now)
		return
	}
	attempt := j.first
	p := &g.pieces.Items[attempt]
	server := int(p.server)
	p.job, j.first = 0, 0
	g.changeOwn(server, j.sender, -1, now)
	g.all[j.sender].hear(server, now-j.began, now)
	if g.line != nil {
		g.wakeLine(now)
	}
	if p.message.kind() == replyDue || g.client.Cancel {
		g.drop(attempt, now)
	}
	g.fail(id, server, now)
}

// drop does away with a piece that is at its server or on its way.
func (g *generalLoop) drop(id int32, now float64) {
	if p := &g.pieces.Items[id]; p.message != 0 {
		g.timers.cancel(p.message, id)
	} else {
		g.withdraw(int(p.server), id, now)
		g.reviseWork(int(p.server), now)
		g.lastEnd = now
	}
	g.pieces.Release(id)
}

// collapsed returns an error if a retry storm has gone beyond any hope of a steady state.
func (g *generalLoop) collapsed() error {
	if float64(len(g.pieces.Items)) < g.collapseAt {
		return nil
	}
	return fmt.Errorf("%w: the farm collapsed into a retry storm: %d attempts are queued, so they all time out, and their retries bring %.3g times "+
		"the work that it can do; a farm of equal servers always recovers below a load of %.3g, and cancel or a budget helps",
		model.ErrNoSteadyState, len(g.pieces.Items), g.m.StormAttempts()*g.m.Load(), 1/g.m.StormAttempts())
}

func (g *generalLoop) policyErr() error { return cmp.Or(g.dispatch.policyErr(), g.collapsed()) }
