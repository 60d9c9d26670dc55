package scenario

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/sim"
)

var builtInKinds = []string{"random", "round-robin", "sq", "jsq", "jiq", "least-work", "peak-ewma", "cbs", "mds", "rrk", "pool", "central", "hash", "prequal"}

// otherNames are what balancers call the built-in kinds.
var otherNames = map[string]string{
	"least-conn": "jsq", "leastconn": "jsq", "least-request": "sq", "p2c": "sq", "random-two": "sq", "roundrobin": "round-robin",
}

// kindMeant returns the kind that goes by another name or spelling, a user's own first. An unknown name stays as it is.
func kindMeant(name string, own []ownKind, all []string) string {
	dashed := func(name string) string { return strings.ReplaceAll(name, "_", "-") }
	if i := slices.IndexFunc(own, func(k ownKind) bool { return dashed(k.Name) == dashed(name) }); i >= 0 {
		return own[i].Name
	}
	if slices.Contains(all, dashed(name)) {
		return dashed(name)
	}
	return cmp.Or(otherNames[dashed(name)], name)
}

func policyOf(v, classList value, clusters []sim.Cluster) policy.Policy {
	if !v.want("a map such as {kind: sq, d: 2}", tree.Map) {
		return nil
	}
	kinds := slices.Clone(builtInKinds)
	keys := []string{"kind", "weighted", "d", "replace", "samples", "cost", "l", "k", "hedge", "sharing", "interruptions", "overhead", "decay", "limit", "room", "balance",
		"probes", "pool", "age", "quantile", "remove", "delta"}
	policies := slices.DeleteFunc(slices.Clone(v.file.kinds), func(k ownKind) bool { return k.Defaults == nil })
	for _, own := range policies {
		kinds = append(kinds, own.Name)
		keys = append(keys, keyNames(own.keys)...)
	}
	if !v.key("kind").present() {
		v.only(keys...) // a misspelt "kind" is the likelier fault
	}
	if given := v.key("kind"); given.present() && !slices.Contains(kinds, given.node.Value) {
		given.node.Value = kindMeant(given.node.Value, policies, kinds)
	}
	kind := v.key("kind").choice(kinds...)
	for _, own := range policies {
		if own.Name == kind {
			v.ownPolicy = readOwn(v, own.Defaults, own.keys, "kind")
			return v.ownPolicy
		}
	}
	return builtInPolicy(kind, v, classList, clusters)
}

func builtInPolicy(kind string, v, classList value, clusters []sim.Cluster) policy.Policy {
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
	case "prequal":
		v.only("kind", "probes", "pool", "age", "quantile", "remove", "delta")
		return policy.Prequal{
			Probes: v.key("probes").or("3").positive(), Pool: v.key("pool").or("16").count(), Age: v.key("age").or("1").duration(),
			Quantile: optional(v.key("quantile"), share), Remove: v.key("remove").or("1").positive(), Delta: v.key("delta").or("1").positive(),
		}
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
		return policy.PeakEWMA{Decay: optional(v.key("decay"), value.duration)}
	case "cbs":
		v.only("kind", "samples", "cost")
		return policy.CBS{Samples: oneOrEach(v.key("samples").or("2"), value.count), Costs: oneOrEach(v.key("cost").or("x"), cost)}
	case "mds":
		v.only("kind", "l", "k")
		return policy.MDS{L: v.key("l").count(), K: v.key("k").count()}
	case "rrk":
		v.only("kind", "l", "k", "hedge")
		return policy.RRK{L: v.key("l").count(), K: v.key("k").count(), Hedge: v.key("hedge").or("0").time()}
	case "pool":
		v.only("kind", "sharing", "interruptions", "overhead")
		return policy.Pool{
			Redundant:     v.key("sharing").or("parallel").choice("parallel", "redundant") == "redundant",
			Interruptions: v.key("interruptions").or("0").notNegative(),
			Overhead:      optional(v.key("overhead"), value.time),
			Classes:       classes(classList, clusters, true),
		}
	}
	return nil
}

func room(v value) int { return cmp.Or(v.whole(0), policy.NoRoom) }

func balance(v value) float64 {
	return v.numberThat("a factor of 1 or more, such as 1.25", func(x float64) bool { return x >= 1 })
}

func cost(v value) policy.Cost {
	f, err := formula.Compile(v.expression(), v.params)
	if err != nil {
		v.fail("%w", err)
		return nil
	}
	for _, name := range f.Names {
		if name != "x" && name != "speed" {
			v.fail("%q is not a variable; %s", name, suggest.Hint(name, append([]string{"x", "speed"}, v.paramNames()...)))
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
