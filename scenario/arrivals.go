package scenario

import (
	"slices"
	"strings"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/sim"
)

// traffic are the keys that say how many jobs come, unless users do.
var traffic = []string{"load", "rate", "rate_per_server", "trace"}

func arrivals(v value, servers int, recorded *sim.Trace) sim.Arrivals {
	v.only("load", "rate", "rate_per_server", "trace", "batch", "spill", "gaps", "profile", "bursts", "keys", "users")
	a := sim.Arrivals{
		Batch: optional(v.key("batch"), batch), Gaps: optional(v.key("gaps"), distribution), Profile: optional(v.key("profile"), profile),
		Keys: optional(v.key("keys"), keys), Bursts: optional(v.key("bursts"), bursts), Spill: optional(v.key("spill"), value.flag),
	}
	a.Users = optional(v.key("users"), users)
	if a.Users != nil && !slices.ContainsFunc(traffic, func(key string) bool { return v.key(key).present() }) {
		return a
	}
	switch key := v.oneOf(traffic...); key {
	case "load":
		a.Load = v.key(key).positive()
	case "rate":
		a.Rate = v.key(key).positive()
	case "rate_per_server":
		a.Rate = v.key(key).positive() * float64(servers)
	case "trace":
		if a.Trace = recorded; v.err == nil && !v.key("users").present() {
			a.Users = loggedUsers(v)
		}
	}
	return a
}

// users reads a closed loop. False is none, even for a log of one.
func users(v value) *sim.Users {
	if v.is(tree.Plain) && strings.EqualFold(v.node.Value, "false") {
		return nil
	}
	v.only("count", "think")
	return &sim.Users{Count: v.key("count").count(), Think: optional(v.key("think"), delay)}
}

func bursts(v value) *sim.Bursts {
	v.only("factors", "stays")
	return &sim.Bursts{Factors: each(v.key("factors"), value.notNegative), Stays: each(v.key("stays"), value.duration)}
}

func keys(v value) sim.Keys {
	v.only("count", "zipf")
	return sim.Keys{Count: v.key("count").count(), Zipf: v.key("zipf").or("0").notNegative()}
}

func batch(v value) map[int]float64 {
	return weights(v, "a map from the jobs in a batch to a weight", 1)
}

// weights reads a map from numbers of jobs, none below least, to weights.
func weights(v value, what string, least int) map[int]float64 {
	byJobs := map[int]float64{}
	for _, entry := range v.entries(what) {
		key := entry
		key.node = &tree.Node{Kind: tree.Plain, Value: entry.name}
		jobs := key.whole(least)
		if _, twice := byJobs[jobs]; twice {
			entry.fail("is given twice")
		}
		byJobs[jobs] = entry.notNegative()
	}
	return byJobs
}

func profile(v value) dist.Profile {
	v.only("steps", "amplitude", "period")
	if v.oneOf("steps", "amplitude") == "amplitude" {
		return dist.Sine{Amplitude: v.key("amplitude").number(), Period: v.key("period").duration()}
	}
	steps := each(v.key("steps"), func(step value) dist.Step {
		pair := each(step, func(v value) value { return v })
		if len(pair) != 2 {
			step.fail("must be a pair [time, factor]")
			return dist.Step{}
		}
		return dist.Step{Time: pair[0].time(), Factor: pair[1].notNegative()}
	})
	return dist.Steps{Steps: steps, Period: optional(v.key("period"), value.duration)}
}
