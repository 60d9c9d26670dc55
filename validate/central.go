package validate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/exact"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/traits"
	"github.com/lbsim/lbsim/result"
)

// centralQueue returns the M/M/c/K queue that a balancer with one line amounts to.
func (p *prediction) centralQueue() (exact.Central, error) {
	sys := p.sys
	queue := exact.Central{Rate: sys.Arrivals.Rate, Service: sys.Sizes().Moment(1) / sys.Clusters[0].Speed}
	if err := coversLengths("M/M/c/K, the theory of policy central,", p.features, slices.Concat(centralSupports, patienceSupports)); err != nil {
		return queue, err
	}
	if c := sys.Client; c != nil && c.Timeout != nil {
		if !c.Cancel || !dist.IsExponential(c.Timeout) {
			return queue, uncovered("policy central has an exact answer only if client.timeout is exponential, with client.cancel")
		}
		queue.Patience = c.Timeout.Moment(1)
	}
	description, _ := sys.Description()
	for _, c := range sys.Clusters {
		slots := max(c.Slots, 1)
		if c.Speed != sys.Clusters[0].Speed {
			return queue, uncovered("policy central has an exact answer only if all servers have one speed")
		}
		if cmp.Or(description.Limit, slots) != slots {
			return queue, uncovered("policy central has an exact answer only if policy.limit equals the servers' slots")
		}
		queue.Slots += c.Servers * slots
	}
	room, holds := sys.Room()
	if !holds {
		return queue, uncovered("the picker describes itself as policy central, but has no line")
	}
	if room < math.MaxInt-queue.Slots {
		queue.Buffer = queue.Slots + room
	}
	return queue, nil
}

// solveLine solves a queue. One that is too large is not covered.
func solveLine(queue exact.Central) (*exact.Line, error) {
	line, err := queue.Solve()
	if errors.Is(err, exact.ErrTooLarge) {
		return nil, uncovered(err.Error())
	}
	return line, err
}

// addOfLine adds an exact figure of the whole farm, which is all that one line gives.
func (p *prediction) addOfLine(metric result.Metric, level int, value float64) {
	p.add(result.Key{Metric: metric, Group: result.All, Level: level}, result.Exact, value, exactly(value))
}

func (p *prediction) addCentral(context.Context) error {
	queue, err := p.centralQueue()
	if err != nil {
		return err
	}
	line, err := solveLine(queue)
	if err != nil {
		return err
	}
	servers := p.sys.Servers()
	p.addOfLine(result.Queue, 0, line.Busy/float64(servers))
	p.addOfLine(result.Held, 0, line.Held)
	p.addOfLine(result.Utilization, 0, line.Busy/float64(queue.Slots))
	if queue.Buffer > 0 || traits.Buffered(p.sys.Clusters) || p.sys.Client != nil {
		p.addOfLine(result.Loss, 0, line.Loss)
	}
	if p.sys.Client != nil {
		p.addOfLine(result.Attempts, 0, 1)
	}
	if queue.Slots == servers { // else the total does not say how the jobs are spread
		p.addOfLine(result.Tail, 1, line.Busy/float64(servers))
		p.addOfLine(result.Tail, 0, 0)
	}
	inOrder := !p.features.Has(model.ByPriority, model.Preempting)
	// A job in the line displaces nothing, so the means hold in any order, unless that decides who gives up.
	if inOrder || queue.Patience == 0 {
		p.addOfLine(result.Response, 0, line.Response)
		p.addOfLine(result.Wait, 0, line.Wait)
	}
	if inOrder {
		p.addLaws(result.All, result.Exact, laws{line.Quantile, line.Survival, line.WaitSurvival}, exactly)
	}
	return nil
}
