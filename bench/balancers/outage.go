package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/system"
)

var outageFarm = farm{servers: 8, slots: 2, load: 0.7, size: 100 * time.Millisecond, work: inThread}

// tryOutage kills a backend a third of the way through, behind each product with its defaults.
// The figures are the client's, since a retry is one request to it.
func tryOutage(ctx context.Context, dir string, length time.Duration) error {
	presets := []system.Balancer{system.NGINX(), system.HAProxy()}
	var rigs []*rig
	for _, s := range []setup{setups[0], {program: haproxy, name: "redispatch", directive: "balance roundrobin\n\toption redispatch"}} {
		log := filepath.Join(dir, "outage-"+s.logName(outageFarm))
		rigs = append(rigs, &rig{log: log, farm: outageFarm, setup: s, requests: outageFarm.traffic(length), kill: length / 3})
	}
	if err := runRigs(ctx, rigs); err != nil {
		return err
	}
	fmt.Printf("%-20s %9s %10s %10s %10s %10s\n", "", "requests", "real lost", "predicted", "real p99", "predicted")
	for i, r := range rigs {
		res, err := sim.Run(ctx, r.described(presets[i]), sim.Options{Replications: 2})
		if err != nil {
			return err
		}
		loss, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.Loss})
		p99, _ := res.Rows.Find(result.Simulation, result.Key{Metric: result.ResponseP99})
		slices.Sort(r.answered)
		sent := len(r.requests)
		fmt.Printf("%-20v %9d %10d %10.0f %10.0f %10.0f\n", r.setup, sent, sent-len(r.answered), loss.Value*float64(sent),
			1000*stat.Quantile(0.99, stat.Empirical, r.answered, nil), 1000*p99.Value)
	}
	return nil
}

// described returns the rig as a system, with nothing taken from what it did.
func (r *rig) described(preset system.Balancer) sim.System {
	var trace sim.Trace
	for _, request := range r.requests {
		trace.Times, trace.Sizes = append(trace.Times, request.at.Seconds()), append(trace.Sizes, request.size.Seconds())
	}
	return sim.System{
		Clusters: []sim.Cluster{{Servers: r.farm.servers, Slots: r.farm.slots}}, Arrivals: sim.Arrivals{Trace: &trace},
		Policy: policy.RoundRobin{Weighted: true}, View: sim.View{Dispatchers: 1}, Client: preset.Client, Eject: preset.Eject,
		Incidents: []sim.Incident{{From: r.kill.Seconds(), Until: 10 * r.kill.Seconds(), Servers: []int{0}, Down: true}},
	}
}
