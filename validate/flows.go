package validate

import (
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/system"
)

// flowsOnly is the reason why a network with no theory cannot pass.
const flowsOnly = "the rates of visits and Little's law hold, but no theory gives the response of this network"

// addFlows gives references from the laws that hold in any steady network. They rest on other figures
// of the same run, whose errors they are allowed.
func (p *prediction) addFlows(res *result.Result) error {
	top, err := model.New(system.System(p.sys))
	if err != nil {
		return err
	}
	const errors = 4 // standard ones
	simulated := func(metric result.Metric, m *model.Model) (value, relativeError float64) {
		row, _ := res.Rows.Find(result.Simulation, result.Key{Metric: metric, Group: m.Group(result.All)})
		return row.Value, errors * row.StdErr.Value / row.Value
	}
	expect := func(metric result.Metric, m *model.Model, value, relativeError float64) {
		if value > 0 {
			p.best[result.Key{Metric: metric, Group: m.Group(result.All)}] = reference{method: result.Exact, value: value, allowance: result.Some(value * relativeError)}
		}
	}
	rate, rateError := top.Arrivals.Rate*top.MeanBatch, 0.0
	if top.Arrivals.Users != nil {
		rate, rateError = simulated(result.Goodput, top)
	}
	splits := false
	for _, m := range top.All() {
		if !top.Loses() && !splits {
			expect(result.Goodput, m, rate*m.Visits, rateError)
		}
		splits = splits || m.Splits && m.Calls != nil
		if !m.Loses() && !m.Splits && !m.Holds && m.Autoscale == nil {
			flow, flowError := simulated(result.Goodput, m)
			response, responseError := simulated(result.Response, m)
			stay := response - 2*m.MeanDelay()
			expect(result.Queue, m, flow*stay/float64(m.Servers), flowError+responseError*response/stay)
		}
	}
	if len(p.best) == 0 {
		p.doubts = append(p.doubts, "no theory covers this network, and since each of its farms can lose jobs, neither do the rates of visits or Little's law")
	}
	return nil
}
