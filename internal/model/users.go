package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/system"
)

func checkUsers(a system.Arrivals) error {
	switch {
	case a.Load != 0 || a.Rate != 0:
		return fault.At("arrivals.users", "takes the place of a load or a rate, and cannot go with one")
	case a.Batch != nil || a.Gaps != nil || a.Profile != nil || a.Bursts != nil:
		return fault.At("arrivals.users", "each sends one job when it has done thinking, so they go with no batch, gaps, profile or bursts")
	}
	err := fault.Between("arrivals.users.count", a.Users.Count, 1, limit.Users)
	if a.Users.Think != nil {
		err = cmp.Or(err, checkLaw("arrivals.users.think", a.Users.Think))
	}
	if a.Trace != nil {
		err = cmp.Or(err, fault.Under("arrivals.trace", a.Trace.Check()))
	}
	return err
}

// MeanThink returns the users' mean thinking time.
func (m *Model) MeanThink() float64 {
	if u := m.Arrivals.Users; u != nil && u.Think != nil {
		return u.Think.Moment(1)
	}
	return 0
}

// deriveUsers gives a closed loop a rate near the most that it can have, by which runs are sized.
func (m *Model) deriveUsers() error {
	users := m.Arrivals.Users
	if users == nil {
		return nil
	}
	if m.Measure.Window > 0 && m.Transient == nil {
		return fault.At("measure.window", "needs transient: with users, nothing says when a trace will end")
	}
	count, pause := float64(users.Count), m.MeanThink()+2*m.MeanDelay()
	stay := m.MeanSize * slices.Min(m.TimePerSize)
	m.Arrivals.Rate = min(count/(pause+stay), m.Capacity/m.MeanSize)
	if m.TimesOut() {
		m.Arrivals.Rate = max(m.Arrivals.Rate, count/(pause+stay+m.Client.Timeout.Moment(1)))
	}
	if !m.refusesUsers() {
		return nil
	}
	if c := m.client(); c.Budget == 0 {
		pause += m.longestBackoff() / 2
	}
	if pause == 0 {
		return fault.At("arrivals.users.think", "must be above 0 here: a job can be refused at once, and its user would then send the next for ever with no time passing")
	}
	m.Arrivals.Rate = max(m.Arrivals.Rate, min(count/pause, (count-m.fewestPlaces())/pause+m.Arrivals.Rate))
	return nil
}

// fewestPlaces returns the jobs that the farm takes before it can refuse one.
func (m *Model) fewestPlaces() float64 {
	switch {
	case m.GoesDown():
		return 0
	case m.Holds:
		return min(float64(slices.Min(m.Room)), float64(m.LineRoom)+float64(m.Servers))
	}
	return float64(slices.Min(m.Room))
}

// refusesUsers reports whether a user's job can be lost in no time.
func (m *Model) refusesUsers() bool {
	places := m.fewestPlaces()
	if m.abandons() || m.Splits || m.LongestStart > 0 { // there are more jobs than users
		return places < math.MaxInt32
	}
	return float64(m.Arrivals.Users.Count) > places
}

// abandons reports whether attempts go on after their client has given up.
func (m *Model) abandons() bool { return m.TimesOut() && !m.Client.Cancel }

// bounded reports whether the farm can never hold more jobs than it has users.
func (m *Model) bounded() bool { return m.Arrivals.Users != nil && !m.abandons() }

// usersScale returns the time in which a closed loop forgets its start. Its backlog cannot
// show that, since it may never change. Where jobs do not shun long queues, the lengths drift
// apart as random walks do.
func (m *Model) usersScale() float64 {
	users := m.Arrivals.Users
	if users == nil {
		return 0
	}
	scale := float64(users.Count) / m.Arrivals.Rate
	if users.Think != nil && !math.IsInf(users.Think.Moment(2), 1) {
		scale = max(scale, users.Think.Moment(2)/(2*m.MeanThink()))
	}
	if blind := m.Sampling.Draws == 1 || m.Features.Has(Hash, OwnPicker); blind && m.Servers > 1 && !m.TimesOut() {
		length := min(float64(slices.Max(m.Room)), max(0, float64(users.Count)-m.Arrivals.Rate*m.MeanThink()-m.AllSlots)/float64(m.Servers))
		scale = max(scale, length*length/4*m.MeanSize*float64(m.Servers)/m.Capacity)
	}
	return scale
}

// TraceSpan returns the times of a trace's first and last arrival. With users the last is a guess.
func (m *Model) TraceSpan() (first, last float64) {
	times := m.Arrivals.Trace.Times
	if m.Arrivals.Users != nil {
		return 0, float64(len(times)) / m.Arrivals.Rate
	}
	return times[0], times[len(times)-1]
}

// HasGoodput reports whether the rate of successes is a figure of its own, and not just that of the arrivals.
func (m *Model) HasGoodput() bool {
	return m.Arrivals.Users != nil || m.Client != nil || m.Features.Has(Calling, Called, Scaling)
}
