package general

import (
	"slices"

	"github.com/lbsim/lbsim/sim/internal/dispatch"
)

// pick asks a job's dispatcher for a server.
func (t *tier) pick(id int32, now float64) int {
	j := &t.jobs.Items[id]
	d := &t.All[j.Sender]
	d.Time = now
	if t.ownServers != nil && len(t.ownServers[id]) > 0 {
		return t.pickAmong(d, j, t.members.among(t.ownServers[id]))
	}
	if d.StandIn != nil {
		return d.InUse[t.ask(d.StandIn, j, now)]
	}
	var server int
	if d.Paired {
		d.Pairs.Ready()
		server = d.Pairs.Pick(d.Lengths)
	} else {
		server = t.ask(d, j, now)
	}
	if d.Foreseer != nil {
		t.readCandidates(d)
	}
	return server
}

func (t *tier) ask(d *dispatch.Dispatcher, j *job, now float64) int {
	d.Time = now
	if d.JobReader != nil {
		d.JobReader.ReadJob(t.shown(j, j.size))
	}
	server := d.Picker.Pick(&d.View)
	if uint(server) >= uint(len(d.Lengths)) {
		t.RefuseServer(server, len(d.Lengths))
	}
	return server
}

func (t *tier) pickAmong(d *dispatch.Dispatcher, j *job, own []int) int {
	if d.JobReader != nil {
		d.JobReader.ReadJob(t.shown(j, j.size))
	}
	server := d.Confiner.PickAmong(&d.View, own)
	if !t.Model.BuiltIn && !slices.Contains(own, server) {
		t.Refuse("it chose server %d for a job that may use only %v", server, own)
	}
	return server
}
