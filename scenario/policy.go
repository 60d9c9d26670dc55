package scenario

import (
	"cmp"

	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/sim"
)

// reservedKinds are the built-in kinds whose names a [Kind] cannot take. The list must not grow,
// or a program that has a kind of its own by the new name would stop working.
func reservedKinds() []string {
	return []string{"random", "round-robin", "sq", "jsq", "jiq", "least-work", "peak-ewma", "cbs", "mds", "rrk", "pool"}
}

func policyOf(v, classes value, clusters []sim.Cluster) policy.Policy {
	if !v.want("a map such as {kind: sq, d: 2}", tree.Map) {
		return nil
	}
	kinds := append(reservedKinds(), "central", "hash")
	keys := []string{"kind", "weighted", "d", "replace", "samples", "cost", "l", "k", "hedge", "sharing", "interruptions", "decay", "limit", "room", "balance"}
	for _, own := range v.file.kinds {
		kinds = append(kinds, own.Name)
		keys = append(keys, keyNames(own.keys)...)
	}
	if !v.key("kind").present() {
		v.only(keys...) // a misspelt "kind" is the likelier fault
	}
	kind := v.key("kind").choice(kinds...)
	if classes.present() && kind != "pool" {
		classes.fail("is only for the policy pool")
	}
	for _, own := range v.file.kinds {
		if own.Name == kind {
			v.ownPolicy = own.read(v)
			return v.ownPolicy
		}
	}
	return builtInPolicy(kind, v, classes, clusters)
}

func builtInPolicy(kind string, v, classes value, clusters []sim.Cluster) policy.Policy {
	switch kind {
	case "random":
		v.only("kind", "weighted")
		return policy.Random{Weighted: v.key("weighted").or("false").flag()}
	case "round-robin":
		v.only("kind", "weighted")
		return policy.RoundRobin{Weighted: optional(v.key("weighted"), value.flag)}
	case "sq":
		v.only("kind", "d", "replace", "weighted")
		return policy.SQ{
			D:        v.key("d").or("2").count(),
			Distinct: !v.key("replace").or("true").flag(),
			Weighted: optional(v.key("weighted"), value.flag),
		}
	case "jsq":
		v.only("kind", "weighted")
		return policy.JSQ{Weighted: optional(v.key("weighted"), value.flag)}
	case "central":
		v.only("kind", "limit", "room")
		return policy.Central{Limit: optional(v.key("limit"), value.count), Room: optional(v.key("room"), room)}
	case "hash":
		v.only("kind", "balance")
		return policy.Hash{Balance: optional(v.key("balance"), balance)}
	case "jiq":
		v.only("kind")
		return policy.JIQ{}
	case "least-work":
		v.only("kind", "d", "replace")
		if !v.key("d").present() {
			optional(v.key("replace"), value.flag) // looking at all servers is the same either way
			return policy.LeastWork{}
		}
		return policy.LeastWork{D: v.key("d").count(), Distinct: !v.key("replace").or("true").flag()}
	case "peak-ewma":
		v.only("kind", "decay")
		return policy.PeakEWMA{Decay: optional(v.key("decay"), value.positive)}
	case "cbs":
		v.only("kind", "samples", "cost")
		return policy.CBS{Samples: oneOrEach(v.key("samples").or("2"), value.count), Costs: oneOrEach(v.key("cost").or("x"), cost)}
	case "mds":
		v.only("kind", "l", "k")
		return policy.MDS{L: v.key("l").count(), K: v.key("k").count()}
	case "rrk":
		v.only("kind", "l", "k", "hedge")
		return policy.RRK{L: v.key("l").count(), K: v.key("k").count(), Hedge: v.key("hedge").or("0").notNegative()}
	case "pool":
		v.only("kind", "sharing", "interruptions")
		return policy.Pool{
			Redundant:     v.key("sharing").or("parallel").choice("parallel", "redundant") == "redundant",
			Interruptions: v.key("interruptions").or("0").notNegative(),
			Classes:       each(classes, func(v value) policy.Class { return class(v, clusters) }),
		}
	}
	return nil
}

func room(v value) int { return cmp.Or(v.whole(0), policy.NoRoom) }

func balance(v value) float64 {
	return v.numberThat("a factor of 1 or more, such as 1.25", func(x float64) bool { return x >= 1 })
}

func cost(v value) policy.Cost {
	f, err := formula.Compile(v.text())
	if err != nil {
		v.fail("%w", err)
		return nil
	}
	for _, name := range f.Names {
		if name != "x" && name != "speed" {
			v.fail("%q is not a variable; %s", name, suggest.Hint(name, []string{"x", "speed"}))
		}
	}
	return func(x int, speed float64) float64 {
		values := make([]float64, len(f.Names))
		for i, name := range f.Names {
			values[i] = speed
			if name == "x" {
				values[i] = float64(x)
			}
		}
		return f.Evaluator()(values)
	}
}

func class(v value, clusters []sim.Cluster) policy.Class {
	v.only("name", "share", "servers", "random", "ring", "line")
	c := policy.Class{Name: optional(v.key("name"), name), Share: v.key("share").or("1").positive()}
	switch key := v.oneOf("servers", "random", "ring", "line"); {
	case key == "servers":
		c.Servers = each(v.key(key), func(v value) int { return v.count() - 1 })
	case key == "random" && v.key(key).is(tree.Map):
		var names []string
		for _, cluster := range clusters {
			names = append(names, cmp.Or(cluster.Name, "cluster1"))
		}
		v.key(key).only(names...)
		for _, name := range names {
			c.PerCluster = append(c.PerCluster, optional(v.key(key).key(name), func(v value) int { return v.whole(0) }))
		}
	default:
		c.Random, c.Ring, c.Line = optional(v.key("random"), value.count), optional(v.key("ring"), value.count), optional(v.key("line"), value.count)
	}
	return c
}
