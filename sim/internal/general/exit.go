package general

import "github.com/lbsim/lbsim/sim/internal/core"

// outcome is how a job ended.
type outcome struct {
	succeeded bool
	server    int     // of its last reply or refusal, or noServer
	start     float64 // when it was first served, if it succeeded
	hit       bool    // its key was in the cache
}

// end is the one way out. It frees a job that has no piece left, tallies it, and tells its origin.
func (t *tier) end(id int32, o outcome, now float64) {
	j := &t.jobs.Items[id]
	if j.timer != 0 {
		t.timers.Cancel(j.timer, id)
	}
	t.jobs.Release(id)
	if j.from == nobody {
		return
	}
	now += t.timeOutside(id)
	if j.counts {
		t.tally(j, o, now)
	}
	t.origin.ended(j.from, o, now)
}

func (t *tier) tally(j *job, o outcome, now float64) {
	t.pending--
	part := len(t.Tallies) - 1 // the last has the jobs of no server
	if o.server != noServer {
		part = min(t.Cluster(o.server), part)
	}
	t.Tallies[part].End(o.succeeded, o.hit, int(j.attempts))
	if t.Breakdown != nil {
		for _, other := range t.OtherTallies(part, int(j.Class), j.arrival) {
			other.End(o.succeeded, o.hit, int(j.attempts))
		}
	}
	switch {
	case !o.succeeded && t.Observe != nil:
		t.Observe(core.Job{Arrival: j.arrival, End: now, Size: j.size, Server: o.server, Class: int(j.Class), Attempts: int(j.attempts), Lost: true})
	case !o.succeeded:
	case t.Detailed():
		t.Complete(part, core.Job{Arrival: j.arrival, Start: o.start, End: now, Size: j.size, Server: o.server, Class: int(j.Class), Attempts: int(j.attempts)})
	default:
		t.Tallies[part].Finish(now-j.arrival, o.start-j.arrival)
	}
}
