package scenario

import (
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/digest"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/sim"
)

func services(v value) (all []sim.Service) {
	if !v.want("a map from names to services", tree.Map) {
		return nil
	}
	if len(v.node.Keys) > limit.Services {
		v.fail("%d are over the limit of %d", len(v.node.Keys), limit.Services)
		return nil
	}
	ofTopLevel := v.ownPolicy
	for _, name := range v.node.Keys {
		if !plainName.MatchString(name) {
			v.fail("the name %q %s", name, plainNameRule)
		}
		v.ownPolicy = nil
		all = append(all, service(v.key(name), name))
		if v.ownPolicy != nil {
			v.digests = append(v.digests, digest.Of(v.ownPolicy).Hex)
		}
	}
	v.ownPolicy = ofTopLevel
	return all
}

func service(v value, name string) sim.Service {
	v.only("servers", "buffer", "slots", "throughput", "discipline", "busy", "size", "policy", "view", "delay", "client",
		"incidents", "health", "eject", "balancer", "max_wait", "cache", "autoscale", "calls", "blocking", "marks")
	if v.err != nil {
		return sim.Service{}
	}
	s := sim.Service{
		Name: name, Clusters: clusters(v, nil), Size: optional(v.key("size"), distribution),
		Busy: optional(v.key("busy"), share),
	}
	preset := applyBalancer(v, sim.System(s).Servers(), false)
	s.Policy = policyOf(v.key("policy"), v.key("classes"), s.Clusters)
	readFarm(v, &s, preset)
	return s
}

func call(v value) sim.Call {
	v.only("to", "fanout", "need", "chance", "wait")
	wait := func(v value) dist.Distribution {
		if v.is(tree.Map) {
			return distribution(v)
		}
		return dist.Deterministic{Mean: v.duration()}
	}
	return sim.Call{
		To: optional(v.key("to"), value.text), Fanout: optional(v.key("fanout"), value.count), Need: optional(v.key("need"), value.count),
		Chance: optional(v.key("chance"), share), Wait: optional(v.key("wait"), wait),
	}
}
