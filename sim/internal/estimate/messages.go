package estimate

import (
	"math"

	"github.com/lbsim/lbsim/result"
)

func (e *Estimator) addMessages(one *Summary) {
	perAttempt, perTime, _ := e.m.Messages()
	var jobs, attempts float64
	for i := range one.Jobs {
		jobs, attempts = jobs+float64(one.Jobs[i].Arrived), attempts+float64(max(one.Jobs[i].Attempts, one.Jobs[i].Arrived))
	}
	e.Messages += one.Messages
	e.messages.Add(float64(one.Messages)+perAttempt*attempts/e.m.MeanBatch+perTime*one.Span, jobs)
}

func (t *rowWriter) addMessageRow() {
	// Where they should have been counted and none were, an earlier release stored the work.
	if _, _, known := t.m.Messages(); known && (t.Messages > 0 || !t.m.ReportsIdle()) {
		t.add(result.Key{Metric: result.Messages, Group: result.All}, &t.messages, math.Inf(1))
	}
}
