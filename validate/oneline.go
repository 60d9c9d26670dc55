package validate

import (
	"context"
	"slices"

	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
)

var oneLineSupports = slices.Concat(described, model.Features{model.LeastWork, model.Clusters, model.Classes})

// addOneLine solves least work of all. Every job starts when it would have left one line,
// so the times and the total of jobs are those of M/M/c. The lengths of the queues are not.
func (p *prediction) addOneLine(context.Context) error {
	sys := p.sys
	if err := covers("M/M/c, the theory of least work of all,", p.features, oneLineSupports); err != nil {
		return err
	}
	description, _ := sys.Description()
	if description.Draws != 0 {
		return uncovered("policy least-work is M/M/c only with no policy.d")
	}
	for _, c := range sys.Clusters {
		if c.Speed != sys.Clusters[0].Speed {
			return uncovered("policy least-work is M/M/c only if all servers have one speed")
		}
	}
	line, err := solveLine(exact.Central{Slots: sys.Servers(), Rate: sys.Arrivals.Rate, Service: sys.Sizes().Moment(1) / sys.Clusters[0].Speed})
	if err != nil {
		return err
	}
	if !p.ownModel {
		p.gapped, p.far = false, ""
	}
	servers := float64(sys.Servers())
	p.addOfLine(result.Queue, 0, (line.Busy+line.Held)/servers)
	p.addOfLine(result.Utilization, 0, line.Busy/servers)
	p.addOfLine(result.Tail, 1, line.Busy/servers)
	p.addOfLine(result.Response, 0, line.Response)
	p.addOfLine(result.Wait, 0, line.Wait)
	p.addLaws(result.All, result.Exact, laws{line.Quantile, line.Survival, line.WaitSurvival}, exactly)
	return nil
}
