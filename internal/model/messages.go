package model

import "github.com/lbsim/lbsim/internal/lists"

// ReportsIdle reports whether the policy's only messages are those of servers that empty, to one dispatcher.
func (m *Model) ReportsIdle() bool {
	return m.Features.Has(JIQ) && !m.acts && m.View.Refresh == 0 && !m.CountsOwnJobs()
}

// Messages returns what a policy sends for each attempt and in each unit of time, beside those that a run counts.
// A look at a true length is a question and an answer, and a refresh is a report from each server to each dispatcher.
func (m *Model) Messages() (perAttempt, perTime float64, known bool) {
	s := m.Sampling
	looks := 0
	switch {
	case m.acts || m.ReportsIdle() || m.CountsOwnJobs() || m.Features.Has(RRK) || s.Draws > 0 && s.Draws == s.Pieces:
	case m.Features.Has(Hash) && m.Description.Balance == 0:
	case m.Features.Has(OwnPicker, Pool, Hash, OwnServers):
		return 0, 0, false
	case m.View.Refresh > 0:
		return 0, float64(m.Servers) * float64(max(1, m.View.Dispatchers)) / m.View.Refresh, m.Autoscale == nil && m.View.Subset == 0
	case m.Features.Has(PeakEWMA):
		looks = 2
	case s.ClusterDraws != nil:
		looks = lists.Sum(s.ClusterDraws)
	case s.Draws > 0:
		looks = s.Draws
	case m.LeavesOut():
		return 0, 0, false
	default:
		looks = m.Servers
	}
	return 2 * float64(looks), 0, !m.Arrivals.Spill && (m.Arrivals.Batch == nil || m.client().Retries == 0)
}
