package general

import (
	"math"
	"slices"
)

// incidents is the actor of outages, slowdowns, drains and health checks.
type incidents struct {
	*tier
	// By server: the incidents that have it down, those of them that the balancer knows of, those that change its speed, and those that drain it.
	outages, noticed, slowed, drains []int32
}

func planIncidents(t *tier) {
	n := t.Model.Servers
	t.speeds = slices.Repeat([]float64{1}, n)
	a := &incidents{tier: t, outages: make([]int32, n), noticed: make([]int32, n), slowed: make([]int32, n), drains: make([]int32, n)}
	for i, change := range t.Model.Changes {
		t.wake(a, int32(i), change.At)
	}
}

func (a *incidents) act(about int32, now float64) {
	change := a.Model.Changes[about]
	incident := a.Model.Incidents[change.Incident]
	for server := range a.Model.Struck(incident) {
		switch {
		case change.Noticed:
			a.noticed[server] += change.By
			a.setState(server, unhealthy, a.noticed[server] > 0, now)
		case incident.Drain:
			a.drains[server] += change.By
			a.setState(server, drained, a.drains[server] > 0, now)
		case incident.Down:
			a.outages[server] += change.By
			a.setState(server, down, a.outages[server] > 0, now)
		default:
			speed := a.speeds[server] * math.Pow(incident.Speed, float64(change.By))
			if a.slowed[server] += change.By; a.slowed[server] == 0 {
				speed = 1 // whatever the rounding
			}
			a.setSpeed(server, speed, now)
		}
	}
	if change.Noticed || incident.Drain {
		a.announce(now)
	}
}
