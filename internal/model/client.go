package model

import (
	"cmp"
	"math"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/system"
)

func (m *Model) checkClient() error {
	c := m.Client
	switch {
	case c == nil:
		return nil
	case c.TriesAll && c.Retries != m.allOthers():
		own := *c
		own.Retries, m.Client = m.allOthers(), &own
		return m.checkClient()
	case c.Cancel && c.Timeout == nil:
		return fault.At("client.cancel", "needs a timeout at which to cancel")
	case c.Timeout != nil:
		if err := checkLaw("client.timeout", c.Timeout); err != nil {
			return err
		}
	}
	return cmp.Or(
		fault.Between("client.retries", c.Retries, 0, limit.Retries),
		inScale("client.backoff", cmp.Or(c.Backoff, 1)),
		fault.NotNegative("client.budget", c.Budget),
	)
}

func (m *Model) allOthers() int { return min(m.Servers-1, limit.Retries) }

// client returns the client, or one that does nothing.
func (m *Model) client() system.Client { return *cmp.Or(m.Client, new(system.Client)) }

// TimesOut reports whether attempts have a timeout.
func (m *Model) TimesOut() bool { return m.client().Timeout != nil }

// StormAttempts returns the attempts for each job that still bring their work when every
// one of them times out. It is 1 or less where retries cannot feed a storm.
func (m *Model) StormAttempts() float64 {
	c := m.client()
	if c.Timeout == nil || c.Cancel {
		return 0
	}
	return 1 + min(float64(c.Retries), cmp.Or(c.Budget, math.Inf(1)))
}

// MayStorm reports whether the farm could never recover once its queues are longer than the timeout.
func (m *Model) MayStorm() bool { return m.StormAttempts() > 1 && m.StormAttempts()*m.Load() > 1 }

// MayStormInPart reports whether a storm could hold only the slow or the favoured
// servers, as it can at a load at which a farm of equal ones always recovers.
func (m *Model) MayStormInPart() bool {
	return m.StormAttempts() > 1 && (len(m.Clusters) > 1 || m.Arrivals.Keys.Count > 0)
}

// CollapseAt returns the jobs present from which a steady state has collapsed for good:
// their work would take many timeouts, so all attempts fail, and the retries keep the
// queues growing. It is +Inf where that cannot be said.
func (m *Model) CollapseAt() float64 {
	if !m.Steady() || !m.MayStorm() || m.BufferedClusters > 0 || m.Holds || m.Discipline != system.FIFO || m.Order != nil || !m.Features.Within(Open) {
		return math.Inf(1)
	}
	// The timeouts that are long count for more, since those attempts still succeed.
	timeout := m.Client.Timeout.Moment(2) / m.Client.Timeout.Moment(1)
	// The queue behind one giant job can be as long, and passes.
	giant := m.Law.Moment(4) / m.Law.Moment(3)
	if math.IsNaN(giant) || m.StormAttempts()*m.Load() < 1.1 {
		return math.Inf(1)
	}
	return max(2000, 30*(timeout*m.Capacity+giant*m.AllSlots)/m.MeanSize)
}

// longestBackoff returns the scale of the waits before retries. Hardly any job gets past some doublings.
func (m *Model) longestBackoff() float64 {
	c := m.client()
	return c.Backoff * (math.Exp2(float64(min(c.Retries, 6))) - 1)
}
