package estimate

import (
	"math"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/result"
)

func (e *Estimator) addPositions(one *Summary) {
	e.idle = lists.Extend(e.idle, len(one.Idle))
	for server, time := range one.Idle {
		e.idle[server].add(time, one.Span, e.batched)
	}
	e.positions = lists.Extend(e.positions, len(one.Positions))
	for class, windows := range one.Positions {
		e.positions[class] = lists.Extend(e.positions[class], len(windows))
		for first, jobs := range windows {
			e.positions[class][first].add(jobs.Response, float64(jobs.Finished), e.batched)
		}
	}
}

// addPositionRows appends a pool's figures for each server, and for each window of servers.
func (t *rowWriter) addPositionRows() {
	for server := range t.idle {
		t.add(result.Key{Metric: result.Idle, Group: result.All, Position: server + 1}, &t.idle[server], 1)
	}
	for class, windows := range t.positions {
		group, unseen := t.groups[1+class], 0
		for first := range windows {
			response := &windows[first]
			if !response.Defined() {
				unseen++
			}
			t.add(result.Key{Metric: result.ResponseAt, Group: group, Position: first + 1}, response, math.Inf(1))
			t.addServiceRate(result.Key{Metric: result.ServiceRateAt, Group: group, Position: first + 1}, response, t.m.ClassMean(class))
		}
		if unseen > 0 {
			t.leaveOut("no measured job had %d of the %d positions of %s, so their figures are left out", unseen, len(windows), group)
		}
	}
}
