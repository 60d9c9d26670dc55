package engine

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/model"
)

// incidents is what is wrong with each server.
type incidents struct {
	outages []int32   // the incidents that have it down
	noticed []int32   // and those that the balancer knows of
	slowed  []int32   // the incidents that change its speed
	speeds  []float64 // the product of their factors
	usable  []int
}

func (g *generalLoop) planIncidents() {
	n := g.m.Servers
	g.incidents = &incidents{outages: make([]int32, n), noticed: make([]int32, n), slowed: make([]int32, n), speeds: slices.Repeat([]float64{1}, n)}
	for i, change := range g.m.Changes {
		g.timers.set(incidentDue, change.At, int32(i))
	}
}

// speed returns the factor that incidents put on a server's speed.
func (g *generalLoop) speed(server int) float64 {
	if g.incidents == nil {
		return 1
	}
	return g.incidents.speeds[server]
}

func (g *generalLoop) strike(change model.Change, now float64) {
	state, incident := g.incidents, g.m.Incidents[change.Incident]
	for server := range g.m.Struck(incident) {
		switch {
		case change.Noticed:
			state.noticed[server] += change.By
		case incident.Down:
			state.outages[server] += change.By
			g.refuseAll(server, now)
		default:
			state.slowed[server] += change.By
			state.speeds[server] *= math.Pow(incident.Speed, float64(change.By))
			if state.slowed[server] == 0 {
				state.speeds[server] = 1 // whatever the rounding
			}
			g.book(server, g.steerable.SetSpeed(server, state.speeds[server], now))
			g.reviseWork(server, now)
		}
	}
	if change.Noticed {
		g.useHealthy(now)
	}
}

// refuseAll has a server send back all that it holds.
func (g *generalLoop) refuseAll(server int, now float64) {
	for _, work := range g.heldAt(server, now) {
		p := &g.pieces.Items[work.ID]
		g.withdraw(server, work.ID, now)
		p.refused, g.lastEnd = true, now
		g.sendBack(work.ID, now)
	}
	g.reviseWork(server, now)
}

// useHealthy tells the dispatchers which servers to use from now on.
func (g *generalLoop) useHealthy(now float64) {
	all := make([]int, g.m.Servers)
	for server := range all {
		all[server] = server
	}
	g.use(g.core, slices.Clone(g.usable(all)), now)
	if g.line != nil {
		g.wakeLine(now)
	}
}

// usable returns those of some servers that the balancer takes to be up, or all of them
// if there is none. The list is good until the next call.
func (g *generalLoop) usable(servers []int) []int {
	state := g.incidents
	if state == nil {
		return servers
	}
	state.usable = state.usable[:0]
	for _, server := range servers {
		if state.noticed[server] == 0 {
			state.usable = append(state.usable, server)
		}
	}
	if len(state.usable) == 0 {
		return servers
	}
	return state.usable
}
