package validate

import (
	"context"
	"slices"

	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
)

var sheddingSupports = slices.Concat(described, model.Features{model.Shedding, model.Classes, model.Draws, model.RoundRobin, model.JSQ})

// addShedding solves max_wait at equal servers that each have a Poisson stream of their own.
func (p *prediction) addShedding(context.Context) error {
	const theory = "Barrer's formula"
	sys := p.sys
	if err := covers(theory, p.features, sheddingSupports); err != nil {
		return err
	}
	if s, _ := sys.Sampling(); s.Draws != 1 && sys.Servers() > 1 || s.InTurn && sys.Servers() > 1 {
		return uncovered(theory + " needs policy random, or one server")
	}
	service := sys.Sizes().Moment(1) / sys.Clusters[0].Speed
	shed, err := exact.Impatient{Rate: sys.Arrivals.Rate / float64(sys.Servers()), Service: service, MaxWait: sys.MaxWait}.Solve()
	if err != nil {
		return err
	}
	p.addExactly(result.Queue, result.All, shed.Jobs)
	p.addExactly(result.Utilization, result.All, shed.Utilization)
	p.addExactly(result.Loss, result.All, shed.Loss)
	p.addExactly(result.Wait, result.All, shed.Wait)
	p.addExactly(result.Response, result.All, shed.Wait+service)
	return nil
}
