package validate

import (
	"context"
	"math"
	"slices"

	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/root"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
)

// This file has the limits of the policies that no ODE over the tails describes.

var largeSupports = slices.Concat(described, mixed, model.Features{model.GeneralSizes, model.LeastWork, model.JSQ, model.JIQ})

// mostWaiting is the largest bound on the wait, in mean services, at which a farm counts as one where nobody waits.
const mostWaiting = 1e-3

// largeFarm returns the theory of the system's limit.
func (p *prediction) largeFarm() func(context.Context) error {
	_, modeled := p.sys.Policy.(Modeler)
	switch {
	case modeled:
		return p.addLimit
	case p.features.Has(model.JSQ, model.JIQ):
		return p.addNoWait
	case p.workDraws() > 0:
		return p.addLeastWork
	}
	return p.addLimit
}

// workDraws returns the d of least work of d, and else 0.
func (p *prediction) workDraws() int {
	if description, _ := p.sys.Description(); description.Rule == policy.RuleLeastWork {
		return description.Draws
	}
	return 0
}

// equalServers returns the load and the mean service of a farm of one cluster.
func (p *prediction) equalServers() (load, service float64) {
	service = p.sys.Sizes().Moment(1) / p.sys.Clusters[0].Speed
	return p.sys.Arrivals.Rate * service / float64(p.sys.Servers()), service
}

func (p *prediction) addLeastWork(ctx context.Context) error {
	if err := covers("the limit of least work", p.features, largeSupports); err != nil {
		return err
	}
	load, _ := p.equalServers()
	draws, speed := p.workDraws(), p.sys.Clusters[0].Speed
	w, err := fluid.LeastWork(ctx, load, draws, p.sys.Sizes())
	if beyondLimit(err) {
		return uncovered(err.Error())
	} else if err != nil {
		return err
	}
	p.solverError = 1e-7 + w.Error*max(1, w.Response/speed)
	p.numerical, p.exactLimit = w.Error, draws == 1
	p.tell(result.Numerical.Note("the fluid figures come from the workload equation, whose numerical error is estimated at %.1g", w.Error))
	// The gap may be measured on a fifth of the servers, where it must still fall as 1/N.
	fewest := 5 * float64(draws) * float64(draws)
	if draws > checkedDraws && float64(p.sys.Servers()) < fewest {
		p.unknown = true
		p.tell(result.NotJudged.Note("the fluid figures are not judged: %d draws need at least %.0f servers", draws, fewest))
	} else {
		p.gapped = draws > 1
	}
	p.addMeans(w.Wait/speed, func(value float64) result.Optional {
		// With one draw the servers are independent, and the limit is exact.
		return result.Optional{Value: p.solverError * max(1, value), Valid: draws == 1}
	})
	p.addLaws(result.All, result.Fluid, laws{
		quantile: func(share float64) float64 { return w.Quantile(share) / speed },
		response: func(t float64) float64 { return w.Survival(t * speed) },
		wait:     func(t float64) float64 { return w.WaitSurvival(t * speed) },
	}, func(float64) result.Optional { return result.Optional{} })
	return nil
}

// addNoWait adds the limit of jsq and jiq, in which every job finds an idle server.
// Its error is not of order 1/N, so it is judged only where hardly a job can wait.
func (p *prediction) addNoWait(context.Context) error {
	if err := covers("the limit of jsq and jiq", p.features, largeSupports); err != nil {
		return err
	}
	load, service := p.equalServers()
	size, speed := p.sys.Sizes(), p.sys.Clusters[0].Speed
	// While some server is idle the jobs are a Poisson number, and Chernoff's bound on it, over
	// 1 − ρ, is above Erlang's chance that none is. A job then waits about as under random routing.
	crowded := math.Exp(-float64(p.sys.Servers())*(load-1-math.Log(load))) / (1 - load)
	waiting := crowded * size.Moment(2) / (size.Moment(1) * size.Moment(1)) / (1 - load)
	near := waiting <= mostWaiting
	if !near {
		p.tell(result.NotJudged.Note("in the limit nobody waits, but on %d servers at load %.3g some jobs may, so the fluid figures are not judged", p.sys.Servers(), load))
	}
	allowance := func(value float64) result.Optional {
		if !near {
			return result.Optional{}
		}
		return result.Some(waiting * max(1, value))
	}
	p.addMeans(0, allowance)
	p.add(result.Key{Metric: result.Tail, Group: result.All}, result.Fluid, 0, allowance(0))
	response := func(t float64) float64 { return size.Survival(t * speed) }
	p.addLaws(result.All, result.Fluid, laws{
		quantile: func(share float64) float64 { return root.Quantile(response, 1-share, service) },
		response: response,
		wait:     func(float64) float64 { return 0 },
	}, allowance)
	for _, row := range p.rows {
		relative := waiting
		if share, percentile := row.Metric.Quantile(); percentile {
			relative = max(waiting, crowded/(1-share))
		}
		switch own := (figure{row.Key, row.Method}); {
		case row.Metric == result.ResponseOver:
			p.errors[own] = crowded
		case row.Value == 0 && !near: // a wait
			p.errors[own] = relative * service
		default:
			p.errors[own] = relative * row.Value
		}
	}
	return nil
}

// addMeans adds what follows from the load and the mean wait. The allowance is that of a figure of some size.
func (p *prediction) addMeans(wait float64, allowance func(scale float64) result.Optional) {
	load, service := p.equalServers()
	add := func(metric result.Metric, level int, value, scale float64) {
		p.add(result.Key{Metric: metric, Group: result.All, Level: level}, result.Fluid, value, allowance(scale))
	}
	queue, response := load*(1+wait/service), wait+service
	add(result.Queue, 0, queue, queue)
	add(result.Utilization, 0, load, 1)
	add(result.Tail, 1, load, 1)
	add(result.Response, 0, response, response)
	add(result.Wait, 0, wait, response)
}
