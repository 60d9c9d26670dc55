package scenario

import (
	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/sim"
)

func client(v value) *sim.Client {
	v.only("timeout", "cancel", "retries", "backoff", "budget", "elsewhere")
	return &sim.Client{
		Timeout: optional(v.key("timeout"), timeout),
		Cancel:  optional(v.key("cancel"), value.flag),
		Retries: optional(v.key("retries"), func(v value) int { return v.whole(0) }),
		Backoff: optional(v.key("backoff"), value.time),
		Budget:  optional(v.key("budget"), retryBudget),

		Elsewhere: optional(v.key("elsewhere"), value.flag),
	}
}

// timeout reads a number or a distribution.
func timeout(v value) dist.Distribution {
	if !v.want("a number, or a map such as {dist: exponential, mean: 5}", tree.Plain, tree.Text, tree.Map) {
		return nil
	}
	if v.is(tree.Map) {
		return distribution(v)
	}
	return dist.Deterministic{Mean: v.timeThat("a number above 0 (leave it out for no timeout)", isPositive)}
}

// retryBudget refuses 0, which reads as "no retries" but to a [sim.Client] means no limit on them.
func retryBudget(v value) float64 {
	return v.numberThat("a number above 0 (leave it out for no budget, or set retries to 0 for no retries)", isPositive)
}

func incidents(v value) []sim.Incident {
	if v.length() > limit.Incidents {
		v.fail("has more incidents than the limit of %d", limit.Incidents)
	}
	return each(v, incident)
}

func incident(v value) sim.Incident {
	v.only("from", "until", "servers", "cluster", "down", "drain", "speed")
	fromZero := func(v value) int { return v.count() - 1 }
	return sim.Incident{
		From:    optional(v.key("from"), value.time),
		Until:   optional(v.key("until"), value.duration),
		Servers: optional(v.key("servers"), func(v value) []int { return oneOrEach(v, fromZero) }),
		Cluster: optional(v.key("cluster"), name),
		Down:    optional(v.key("down"), value.flag),
		Drain:   optional(v.key("drain"), value.flag),
		Speed:   optional(v.key("speed"), speedFactor),
	}
}

func speedFactor(v value) float64 {
	return v.numberThat("a number above 0 (a server that stops has down: true)", isPositive)
}

func health(v value) *float64 { return new(v.time()) }

// eject reads a rule. False is none, and [applyBalancer] has written out true.
func eject(v value) *sim.Eject {
	if v.is(tree.Plain) && !v.flag() {
		return nil
	}
	v.only("failures", "time", "longest", "most")
	return &sim.Eject{
		Failures: v.key("failures").count(), Time: v.key("time").duration(),
		Longest: optional(v.key("longest"), value.duration), Most: optional(v.key("most"), share),
	}
}
