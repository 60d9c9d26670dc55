package validate

import (
	"context"
	"errors"
	"slices"

	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/system"
)

const networkTheory = "mean value analysis"

var networkSupports = slices.Concat(described, model.Features{
	model.Closed, model.Waiting, model.Clusters, model.Slots, model.Sharing, model.GeneralSizes, model.Delay, model.Classes,
	model.Draws, model.WeightedDraws, model.RoundRobin, model.JSQ, model.Calling, model.Called,
})

// tier is a farm of a network, with a station for each of its clusters.
type tier struct {
	*model.Model
	stations []exact.Station
	stays    []float64
	response float64
}

// newTier returns an error unless the farm has product form.
func newTier(m *model.Model, closed bool) (*tier, error) {
	shared := m.Discipline == sim.PS
	if err := covers(networkTheory, m.Features, networkSupports); err != nil {
		return nil, err
	}
	switch {
	case (m.Sampling.Draws != 1 || m.Sampling.InTurn) && m.Servers > 1 || m.Splits:
		return nil, uncovered(networkTheory + " needs policy random")
	case m.Features.Has(model.GeneralSizes) && !shared:
		return nil, uncovered(networkTheory + " needs exponential sizes, or discipline ps")
	case m.Features.Has(model.Waiting) && closed && !shared:
		return nil, uncovered(networkTheory + " covers busy with users only under discipline ps")
	case m.HoldsSlot() || slices.ContainsFunc(m.Steps, func(s model.Step) bool { return s.Fanout > 1 }):
		return nil, uncovered(networkTheory + " needs calls with no fanout, and blocking: false")
	}
	t, total := &tier{Model: m}, 0.0
	for _, c := range m.Clusters {
		station := exact.Station{Servers: c.Servers, Slots: c.Slots, Visits: 1, Service: m.Busy * m.MeanSize / c.Speed}
		if m.Sampling.Weighted {
			station.Visits = c.Weight
		}
		t.stations, total = append(t.stations, station), total+float64(c.Servers)*station.Visits
	}
	for i := range t.stations {
		t.stations[i].Visits *= m.Visits / total
	}
	return t, nil
}

// lingers returns the time that a visit stays at its server with no slot, but for its calls.
func (t *tier) lingers(s exact.Station) float64 {
	time := s.Service * (1/t.Busy - 1)
	for _, step := range t.Steps {
		if step.Wait != nil {
			time += step.Chance * step.Wait.Moment(1)
		}
	}
	return time
}

// addNetwork solves users, work that only waits, and calls.
func (p *prediction) addNetwork(ctx context.Context) error {
	top, err := model.New(system.System(p.sys))
	if err != nil {
		return err
	}
	network := exact.Network{Rate: p.sys.Arrivals.Rate, Pause: top.MeanThink()}
	if users := top.Arrivals.Users; users != nil {
		network.Users = users.Count
	}
	var tiers []*tier
	for _, m := range top.All() {
		t, err := newTier(m, network.Users > 0)
		if err != nil {
			return err
		}
		for _, s := range t.stations {
			network.Pause += float64(s.Servers) * s.Visits * (2*m.MeanDelay() + t.lingers(s))
		}
		tiers, network.Stations = append(tiers, t), append(network.Stations, t.stations...)
	}
	flow, err := network.Solve(ctx)
	if errors.Is(err, exact.ErrTooLarge) || errors.Is(err, exact.ErrNotCovered) {
		return uncovered(err.Error())
	} else if err != nil {
		return err
	}
	for _, t := range slices.Backward(tiers) {
		first := len(flow.Stays) - len(t.stations)
		t.stays, flow.Stays = flow.Stays[first:], flow.Stays[:first]
		p.addTier(t, tiers, flow.Rate)
	}
	return nil
}

// addTier adds the figures of a farm, after those of the services that it calls.
func (p *prediction) addTier(t *tier, all []*tier, rate float64) {
	inCalls := 0.0
	for _, step := range t.Steps {
		if step.Service != nil {
			inCalls += step.Chance * all[step.Service.Number].response
		}
	}
	add := func(group string, first, end int) (mean float64) {
		var servers, slots, visits, present, inSlot, wait float64
		for i := first; i < end; i++ {
			s := t.stations[i]
			own := float64(s.Servers) * s.Visits
			servers, slots, visits = servers+float64(s.Servers), slots+float64(s.Servers*s.Slots), visits+own
			present, inSlot = present+own*(t.stays[i]+t.lingers(s)+inCalls), inSlot+own*s.Service
			if t.Discipline != sim.PS {
				wait += own * max(0, t.stays[i]-s.Service)
			}
		}
		mean = present/visits + 2*t.MeanDelay()
		p.addExactly(result.Queue, group, rate*present/servers)
		p.addExactly(result.Utilization, group, rate*inSlot/slots)
		p.addExactly(result.Response, group, mean)
		p.addExactly(result.Wait, group, wait/visits+t.MeanDelay())
		return mean
	}
	t.response = add(t.Group(result.All), 0, len(t.stations))
	for i := 0; len(t.stations) > 1 && i < len(t.stations); i++ {
		group := t.Group(t.Clusters[i].Name)
		add(group, i, i+1)
		p.addExactly(result.Share, group, float64(t.stations[i].Servers)*t.stations[i].Visits/t.Visits)
	}
	if t.HasGoodput() {
		p.addExactly(result.Goodput, t.Group(result.All), rate*t.Visits)
	}
}

func (p *prediction) addExactly(metric result.Metric, group string, value float64) {
	p.add(result.Key{Metric: metric, Group: group}, result.Exact, value, exactly(value))
}
