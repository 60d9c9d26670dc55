package sim

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/estimate"
)

// rowsOfOne returns the figures of one replication.
func (r *run) rowsOfOne(one *estimate.Summary) result.Rows {
	single := r.newEstimator()
	single.Add(one)
	rows, _ := single.Rows(0)
	for i, service := range single.Services {
		own, _ := service.Rows(0)
		for _, row := range own {
			row.Group = r.m.Tiers[i].Group(row.Group)
			rows = append(rows, row)
		}
	}
	return rows
}

func (r *run) newEstimator() *estimate.Estimator {
	e := estimate.New(r.m)
	e.Clump = lossClump(r.m)
	for i, service := range e.Services {
		service.Clump = lossClump(r.m.Tiers[i])
	}
	return e
}

// withServices adds the figures of each service to those of the top level, and where the time goes.
func (r *run) withServices(rows result.Rows, e *estimate.Estimator) result.Rows {
	if r.m.Calls == nil {
		return rows
	}
	wild := slices.ContainsFunc(r.m.All(), (*model.Model).HeavyWait)
	for i, m := range r.m.Tiers {
		service := &run{m: m, opts: r.opts, window: r.window, giants: newGiants(m)}
		own, _ := service.farmRows(e.Services[i])
		for _, row := range own {
			row.Group = m.Group(row.Group)
			rows = append(rows, row)
		}
		for _, n := range service.notices {
			wild = wild || n.Code == result.Infinite || n.Code == result.Unsampled || n.Code == result.NoInterval || n.Figures != nil
			for k := range n.Figures {
				n.Figures[k].Group = m.Group(n.Figures[k].Group)
			}
			n.Text = "in " + m.Name + ": " + n.Text
			r.tell(n)
		}
	}
	if !wild {
		return append(rows, r.timeShares(e)...)
	}
	calls := func(row result.Row) bool {
		service := slices.IndexFunc(r.m.Tiers, func(m *model.Model) bool { return m.Name == row.Group || strings.HasPrefix(row.Group, m.Name+".") })
		return (isMeanTime(row) || isBacklog(row)) && (service < 0 || r.m.Tiers[service].Calls != nil)
	}
	return r.leaveOut(rows, calls, result.LeftOut.Warning("a call or a wait has so heavy a tail that the callers' means cannot be trusted, and they are left out; use the percentiles"))
}

// timeShares parts the mean response among the services and the waits. A step's time goes to the service
// that it calls, which parts that as it does its own response. So a fan-out counts once, for as long as it lasts.
func (r *run) timeShares(e *estimate.Estimator) (rows result.Rows) {
	farms, estimators := r.m.All(), append([]*estimate.Estimator{e}, e.Services...)
	shares := make([]float64, len(farms))
	shares[0] = 1
	add := func(m *model.Model, step int, share float64) {
		rows = append(rows, result.Row{Key: result.Key{Metric: result.TimeShare, Group: m.Group(result.All), Position: step}, Method: result.Simulation, Value: share})
	}
	for i, m := range farms {
		if _, finished, _ := estimators[i].Counts(); finished == 0 {
			continue
		}
		inSteps := 0.0
		for k := range m.Steps {
			inSteps += estimators[i].StepTime(k)
		}
		perTime := shares[i] / max(inSteps, estimators[i].Response(), 1e-300)
		add(m, 0, max(0, shares[i]-perTime*inSteps))
		for k, step := range m.Steps {
			if share := perTime * estimators[i].StepTime(k); step.Service == nil {
				add(m, k+1, share)
			} else {
				shares[step.Service.Number] += share
			}
		}
	}
	return rows
}

// bottleneck returns the group of the fullest farm. Blocked callers fill up behind
// it, so a service that is nearly as full as its caller goes before that one.
func (r *run) bottleneck(rows result.Rows) string {
	if r.m.Tiers == nil {
		return ""
	}
	full := map[string]float64{}
	for _, row := range rows {
		if row.Metric == result.Utilization && !row.Time.Valid {
			full[row.Group] = row.Value
		}
	}
	fullest := slices.MaxFunc(r.m.All(), func(a, b *model.Model) int { return cmp.Compare(full[a.Group(result.All)], full[b.Group(result.All)]) })
	for _, m := range r.m.Tiers {
		called := slices.ContainsFunc(fullest.Steps, func(s model.Step) bool { return s.Service == m })
		if called && fullest.HoldsSlot() && full[m.Name] >= 0.9*full[fullest.Group(result.All)] {
			fullest = m
		}
	}
	return fullest.Group(result.All)
}
