package validate

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// This file is about classes and disciplines.

// featuresOf returns a resolved system's features. Classes whose own sizes are all one exponential law have none.
func featuresOf(sys sim.System) model.Features {
	features := model.Features(sys.Features())
	if !features.Has(model.ClassSizes) {
		return features
	}
	classes, mean := sys.Classes, sys.Sizes().Moment(1)
	if pool, pooled := sys.Pool(); pooled {
		classes = pool.Classes
	}
	for _, c := range classes {
		law := cmp.Or(c.Size, sys.Size)
		if !dist.IsExponential(law) || math.Abs(law.Moment(1)-mean) > 1e-13*mean {
			return features
		}
	}
	return features.Beyond(model.Features{model.ClassSizes, model.GeneralSizes})
}

// coversLengths is covers for a theory of the queues' lengths, which some disciplines leave as they are.
func coversLengths(theory string, features model.Features, supported model.Features) error {
	if err := covers(theory, features, supported, blind); err != nil {
		return err
	}
	for _, discipline := range blind {
		if features.Has(discipline) && features.Has(model.GeneralSizes) {
			return uncovered(theory + " covers " + discipline + " only if all jobs have one exponential size")
		}
	}
	return nil
}

// addScheduled adds the M/G/1 formulas, for the figures that have no exact row yet.
func (p *prediction) addScheduled(ctx context.Context) error {
	const theory = "M/G/1 at each server"
	sys := p.sys
	if err := covers(theory, p.features, scheduledSupports); err != nil {
		return err
	}
	s, _ := sys.Sampling()
	if p.features.Has(model.Newest) {
		return uncovered(theory + " does not cover " + model.Newest)
	}
	if s.Draws != 1 {
		return uncovered(theory + " needs policy random")
	}
	farm := exact.Scheduled{
		Clusters: exactClusters(sys), Rate: sys.Arrivals.Rate, Weighted: s.Weighted, Discipline: string(sys.Discipline), Slowdown: sys.Measure.Slowdown,
	}
	apart := sys.Classes != nil && p.classesDiffer()
	if !apart {
		farm.Classes = []exact.JobClass{{Size: sys.Sizes()}}
	}
	for i := 0; apart && i < len(sys.Classes); i++ {
		c := sys.Classes[i]
		farm.Classes = append(farm.Classes, exact.JobClass{Share: c.Share, Size: cmp.Or(c.Size, sys.Size), Priority: *cmp.Or(c.Priority, new(i+1))})
	}
	steady, err := farm.Solve(ctx)
	if errors.Is(err, exact.ErrNotCovered) {
		return uncovered(err.Error())
	} else if err != nil {
		return err
	}
	p.addSchedule(steady, apart)
	return nil
}

func (p *prediction) addSchedule(steady *exact.Schedule, byClass bool) {
	given := p.given()
	add := func(metric result.Metric, group string, level int, value float64) {
		key := result.Key{Metric: metric, Group: group, Level: level}
		if !given[figure{key, result.Exact}] && !math.IsNaN(value) && !math.IsInf(value, 0) {
			p.add(key, result.Exact, value, result.Some(1e-10+1e-6*value)) // the error of the integrals
		}
	}
	addTimes := func(group string, times exact.Times) {
		add(result.Response, group, 0, times.Response)
		add(result.Wait, group, 0, times.Wait)
		add(result.Slowdown, group, 0, times.Slowdown)
	}
	addServed := func(group string, served exact.Served) {
		addTimes(group, served.Times)
		add(result.Queue, group, 0, served.Queue)
		add(result.Utilization, group, 0, served.Utilization)
		add(result.Tail, group, 1, served.Utilization)
	}
	addServed(result.All, steady.Served)
	for i := 0; len(steady.Clusters) > 1 && i < len(steady.Clusters); i++ {
		addServed(p.sys.Clusters[i].Name, steady.Clusters[i])
		add(result.Share, p.sys.Clusters[i].Name, 0, steady.Clusters[i].Share)
	}
	for i := 0; byClass && i < len(steady.Classes); i++ {
		addTimes(p.sys.Classes[i].Name, steady.Classes[i])
	}
	if math.IsInf(steady.Queue, 1) {
		p.sayInfinite()
	} else if p.sys.Measure.Slowdown && math.IsNaN(steady.Slowdown) {
		p.tell(result.LeftOut.Warning("the theory's mean slowdown is left out: with these sizes it is infinite, or cannot be found to six digits"))
	}
}

// figure names a row.
type figure struct {
	result.Key
	method result.Method
}

func (p *prediction) given() map[figure]bool {
	given := map[figure]bool{}
	for _, row := range p.rows {
		given[figure{row.Key, row.Method}] = true
	}
	return given
}

func (p *prediction) classesDiffer() bool {
	return p.features.Has(model.ClassSizes, model.ByPriority, model.Preempting)
}

// sameInEveryClass reports whether a job's class has no bearing on a figure about jobs.
func (p *prediction) sameInEveryClass(metric result.Metric) bool {
	switch metric.Base() {
	case result.Loss, result.Attempts:
		// Who times out depends on the order of service.
		return !p.features.Has(model.Timeouts) || !p.classesDiffer()
	case result.Wait:
		return p.sys.Discipline == sim.FIFO || !p.classesDiffer()
	case result.Response, result.ResponseOver, result.Slowdown:
		return !p.classesDiffer()
	default:
		return false
	}
}

// shareWithClasses gives each class the overall figures that hold for it too.
func (p *prediction) shareWithClasses() {
	if p.ownModel || p.sys.Classes == nil { // a picker with its own model may route by class
		return
	}
	given := p.given()
	for _, row := range p.rows.Where(func(r result.Row) bool { return r.Group == result.All && p.sameInEveryClass(r.Metric) }) {
		overall := p.best[row.Key]
		for _, c := range p.sys.Classes {
			row.Group = c.Name
			if !given[figure{row.Key, row.Method}] {
				p.rows = append(p.rows, row)
			}
			if _, known := p.best[row.Key]; !known {
				p.best[row.Key] = overall
			}
		}
	}
}
