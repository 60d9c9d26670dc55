package scenario

import (
	"cmp"
	"math"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/sim"
)

// classes reads the kinds of job. Those of a pool must say which servers they use.
func classes(v value, clusters []sim.Cluster, pooled bool) []policy.Class {
	return each(v, func(v value) policy.Class {
		v.only("name", "share", "size", "priority", "servers", "random", "ring", "line")
		c := policy.Class{
			Name:     optional(v.key("name"), name),
			Share:    v.key("share").or("1").positive(),
			Size:     optional(v.key("size"), distribution),
			Priority: optional(v.key("priority"), priority),
		}
		ways := []string{"servers", "random", "ring", "line"}
		if pooled || slices.ContainsFunc(ways, func(key string) bool { return v.key(key).present() }) {
			return withOwnServers(c, v.key(v.oneOf(ways...)), clusters)
		}
		return c
	})
}

func priority(v value) *int {
	isWhole := func(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= 1e9 }
	return new(int(v.numberThat("a whole number from -1e9 to 1e9", isWhole)))
}

// withOwnServers reads the one key that gives a class its servers.
func withOwnServers(c policy.Class, v value, clusters []sim.Cluster) policy.Class {
	switch {
	case v.name == "servers":
		c.Servers = each(v, func(v value) int { return v.count() - 1 })
	case v.name == "ring":
		c.Ring = v.count()
	case v.name == "line":
		c.Line = v.count()
	case v.is(tree.Map):
		var names []string
		for _, cluster := range clusters {
			names = append(names, cmp.Or(cluster.Name, "cluster1"))
		}
		v.only(names...)
		for _, name := range names {
			c.PerCluster = append(c.PerCluster, optional(v.key(name), func(v value) int { return v.whole(0) }))
		}
	default:
		c.Random = v.count()
	}
	return c
}

// sharedSize reads the top-level size. It writes the default only where some job would use it.
func sharedSize(root value) dist.Distribution {
	size, list := root.key("size"), root.key("classes")
	if root.key("arrivals").key("trace").key("size").present() {
		if size.present() {
			size.fail("has no meaning here, since the trace has sizes of its own")
		}
		return nil
	}
	inherits := func(class value) bool { return !class.key("size").present() }
	if !list.present() || slices.Contains(each(list, inherits), true) {
		return distribution(size.or("{}"))
	}
	if size.present() { // no error, since another case of a sweep may use it
		root.warnings = append(root.warnings, "the top-level size changes nothing here: every class has a size of its own")
	}
	return optional(size, distribution)
}
