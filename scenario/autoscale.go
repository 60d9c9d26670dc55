package scenario

import (
	"cmp"

	"github.com/lbsim/lbsim/internal/digest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// scalingKeys are those that every scaler has.
var scalingKeys = []string{"kind", "min", "max", "every", "startup"}

func autoscale(v value) *sim.Autoscale {
	return &sim.Autoscale{
		Scaler: scaler(v), Max: v.key("max").count(), Min: v.key("min").or("1").count(),
		Every: v.key("every").or("15").duration(), Startup: v.key("startup").or("0").time(),
	}
}

func scaler(v value) policy.Scaler {
	names := []string{"hpa"}
	for _, own := range v.file.kinds {
		if own.Scaler != nil {
			names = append(names, own.Name)
		}
	}
	kind := optional(v.key("kind"), func(v value) string { return v.choice(names...) })
	for _, own := range v.file.kinds {
		if own.Scaler != nil && own.Name == kind {
			made := readOwn(v, own.Scaler, own.keys, scalingKeys...)
			v.digests = append(v.digests, digest.Of(made).Hex)
			return made
		}
	}
	v.only(append([]string{"metric", "target", "hold"}, scalingKeys...)...)
	return policy.HPA{
		ByQueue: v.key("metric").or("utilization").choice("utilization", "queue") == "queue",
		Target:  v.key("target").positive(), Hold: cmp.Or(v.key("hold").or("300").time(), policy.NoHold),
	}
}
