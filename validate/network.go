package validate

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const networkTheory = "mean value analysis"

var networkSupports = slices.Concat(described, model.Features{
	model.Closed, model.Waiting, model.Clusters, model.Slots, model.Sharing, model.GeneralSizes, model.Delay, model.Classes,
	model.Draws, model.WeightedDraws, model.RoundRobin, model.JSQ,
})

// stationsOf returns a station for each cluster of a farm that each job visits so often, if it has product form.
func stationsOf(sys sim.System, visits float64, closed bool) (stations []exact.Station, err error) {
	features, shared := featuresOf(sys), sys.Discipline == sim.PS
	s, _ := sys.Sampling()
	switch {
	case (s.Draws != 1 || s.InTurn) && sys.Servers() > 1:
		return nil, uncovered(networkTheory + " needs policy random")
	case features.Has(model.GeneralSizes) && !shared:
		return nil, uncovered(networkTheory + " needs exponential sizes, or discipline ps")
	case features.Has(model.Waiting) && closed && !shared:
		return nil, uncovered(networkTheory + " covers busy with users only under discipline ps")
	}
	total := 0.0
	for _, c := range sys.Clusters {
		station := exact.Station{Servers: c.Servers, Slots: max(1, c.Slots), Visits: 1, Service: busyShare(sys) * sys.Sizes().Moment(1) / c.Speed}
		if s.Weighted {
			station.Visits = cmp.Or(c.Weight, c.Capacity())
		}
		stations, total = append(stations, station), total+float64(c.Servers)*station.Visits
	}
	for i := range stations {
		stations[i].Visits *= visits / total
	}
	return stations, nil
}

func busyShare(sys sim.System) float64 { return cmp.Or(sys.Busy, 1) }

// offSlot returns the time that a visit takes beyond its station: on the network, and at its server with no slot.
func offSlot(sys sim.System, s exact.Station) (network, server float64) {
	if sys.Delay != nil {
		network = 2 * sys.Delay.Moment(1)
	}
	return network, s.Service * (1/busyShare(sys) - 1)
}

// addNetwork solves users, and work that only waits.
func (p *prediction) addNetwork(ctx context.Context) error {
	sys, users := p.sys, p.sys.Arrivals.Users
	if err := covers(networkTheory, p.features, networkSupports); err != nil {
		return err
	}
	stations, err := stationsOf(sys, 1, users != nil)
	if err != nil {
		return err
	}
	network := exact.Network{Stations: stations, Rate: sys.Arrivals.Rate}
	for _, s := range stations {
		onNetwork, atServer := offSlot(sys, s)
		network.Pause += float64(s.Servers) * s.Visits * (onNetwork + atServer)
	}
	if users != nil {
		if network.Users = users.Count; users.Think != nil {
			network.Pause += users.Think.Moment(1)
		}
	}
	flow, err := network.Solve(ctx)
	if errors.Is(err, exact.ErrTooLarge) || errors.Is(err, exact.ErrNotCovered) {
		return uncovered(err.Error())
	} else if err != nil {
		return err
	}
	p.addVisits(result.All, sys, stations, flow.Rate, flow.Stays)
	for i := 0; len(stations) > 1 && i < len(stations); i++ {
		name := sys.Clusters[i].Name
		p.addVisits(name, sys, stations[i:i+1], flow.Rate, flow.Stays[i:i+1])
		p.addExactly(result.Share, name, float64(stations[i].Servers)*stations[i].Visits)
	}
	if users != nil {
		p.addExactly(result.Goodput, result.All, flow.Rate)
	}
	return nil
}

// addVisits adds the figures of a group of stations.
func (p *prediction) addVisits(group string, sys sim.System, stations []exact.Station, rate float64, stays []float64) {
	var servers, slots, visits, present, inSlot, response, wait float64
	for i, s := range stations {
		onNetwork, atServer := offSlot(sys, s)
		own := float64(s.Servers) * s.Visits
		servers, slots, visits = servers+float64(s.Servers), slots+float64(s.Servers*s.Slots), visits+own
		present, inSlot = present+own*(stays[i]+atServer), inSlot+own*s.Service
		response, wait = response+own*(stays[i]+atServer+onNetwork), wait+own*onNetwork/2
		if sys.Discipline != sim.PS {
			wait += own * max(0, stays[i]-s.Service)
		}
	}
	p.addExactly(result.Queue, group, rate*present/servers)
	p.addExactly(result.Utilization, group, rate*inSlot/slots)
	p.addExactly(result.Response, group, response/visits)
	p.addExactly(result.Wait, group, wait/visits)
}

func (p *prediction) addExactly(metric result.Metric, group string, value float64) {
	p.add(result.Key{Metric: metric, Group: group}, result.Exact, value, exactly(value))
}
