package validate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/fluid"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

const retryTheory = "the retry fixed point"

// retriedFarm returns the limit of a resolved system that has a client.
func retriedFarm(sys sim.System) (farm fluid.Farm, client fluid.Client, err error) {
	features := featuresOf(sys)
	if !features.Has(model.Retrying) { // there is nothing to spend it on
		features = features.Beyond(model.Features{model.Budget})
	}
	if err := covers(retryTheory, features, retrySupports); err != nil {
		return farm, client, err
	}
	if _, modeled := sys.Policy.(Modeler); modeled {
		return farm, client, uncovered(retryTheory + " needs the law of the response, which a policy's own model does not give")
	}
	client = fluid.Client{Retries: sys.Client.Retries, Backoff: sys.Client.Backoff}
	if timeout := sys.Client.Timeout; timeout != nil {
		if _, fixed := timeout.(dist.Deterministic); !fixed {
			return farm, client, uncovered(retryTheory + " needs a client.timeout that is one number")
		}
		client.Timeout = timeout.Moment(1)
	}
	sys.Client = nil
	farm, err = farmOf(sys)
	return farm, client, err
}

func (p *prediction) addRetries(ctx context.Context) error {
	farm, client, err := retriedFarm(p.sys)
	if err != nil {
		return err
	}
	storms, err := Metastable(ctx, p.sys)
	if err == nil {
		p.storms = &storms
	} else if !errors.Is(err, ErrNoTheory) {
		return err
	}
	bounded := !slices.ContainsFunc(p.sys.Clusters, func(c sim.Cluster) bool { return c.Buffer == 0 })
	calm, err := farm.Retried(ctx, client)
	switch {
	case err != nil && !bounded && p.storms != nil && storms.Load > storms.Tips:
		return fmt.Errorf("%w: %s", sim.ErrNoSteadyState, storms.Warning())
	case errors.Is(err, fluid.ErrNoFixedPoint) && !bounded:
		return fmt.Errorf("%w: failures bring retries, and those more failures, until the servers cannot keep up (%w)", sim.ErrNoSteadyState, err)
	case beyondLimit(err):
		return uncovered(err.Error())
	case err != nil:
		return err
	}
	p.addRetried(farm, calm)
	p.tellOfStorms()
	return nil
}

func (p *prediction) addRetried(farm fluid.Farm, calm *fluid.Retried) {
	l := limitRows{prediction: p, farm: farm, servers: float64(p.sys.Servers())}
	l.begin(false, 0, calm.Plain.Notices)
	if p.features.Has(model.Retrying) { // retries tie the servers together, even under random routing
		l.known, p.gapped, p.exactLimit = result.Optional{}, true, false
	}
	if calm.Plain.Equilibria > 1 {
		p.doubts, p.unknown = append(p.doubts, severalEquilibria), true
	}
	now := result.Optional{}
	l.addSnapshot(calm.Plain.Snapshot, now, false, 1)
	l.addPlain(result.Loss, now, calm.Loss)
	l.addPlain(result.Attempts, now, calm.Attempts)
	if !math.IsNaN(calm.Response) {
		l.addPlain(result.Response, now, calm.Response)
	}
}

// tellOfStorms says where the load lies beside the metastable range.
func (p *prediction) tellOfStorms() {
	switch s, c := p.storms, p.sys.Client; {
	case s == nil && c.Timeout != nil && c.Retries > 0:
		p.tell(result.MayBeMetastable.Warning("these figures are of the calmest equilibrium, and the theory has no range for these servers: " +
			"the farm could be metastable, which a transient run from a backlog would show"))
	case s == nil:
	case s.Warning() != "":
		p.tell(result.Metastable.Warning("%s", s.Warning()))
	case s.Recovers < s.Tips:
		p.tell(result.Recovers.Note("at a load of %.3g this farm always recovers from a backlog; it is metastable at loads from %.3g to %.3g",
			s.Load, s.Recovers, s.Tips))
	}
}
