package scenario

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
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
	if root.trace != nil && root.trace.sizes != nil {
		if size.present() {
			size.fail("has no meaning here, since the trace has sizes of its own")
		}
		return nil
	}
	inherits := func(class value) bool { return !class.key("size").present() }
	if !list.present() || slices.Contains(each(list, inherits), true) {
		if root.trace != nil && root.trace.layout != "" && !size.present() {
			size.fail("is needed, since the log has no durations: state it, or add $msec $request_time $upstream_addr $upstream_response_time to NGINX's log_format, or %%D to Apache's")
		}
		return distribution(size.or("{}"))
	}
	if size.present() { // no error, since another case of a sweep may use it
		root.tell(result.Unused.Warning("the top-level size changes nothing here: every class has a size of its own"))
	}
	return optional(size, distribution)
}

// loggedClasses gives each job of a trace the class that its row names. With no list
// of classes, each value is one.
func loggedClasses(root value, sys *sim.System) {
	d, v := root.trace, root.key("arrivals").key("trace").key("class")
	if d.classes == nil {
		return
	}
	logged := slices.Sorted(maps.Keys(d.classNumbers))
	listed := logged
	if list := root.key("classes"); list.present() {
		listed = each(list, func(class value) string { return optional(class.key("name"), name) })
		for i := range listed {
			listed[i] = cmp.Or(listed[i], "class"+strconv.Itoa(i+1))
		}
	} else {
		for _, text := range logged {
			if text == "all" || len(text) > 200 {
				v.fail("the trace has the class %.60q, but a class's name has at most 200 characters and is not all", text)
			}
			sys.Classes = append(sys.Classes, policy.Class{Name: text, Share: 1})
		}
	}
	places := make([]int32, len(logged))
	for _, text := range logged {
		place := slices.Index(listed, text)
		if place < 0 {
			v.fail("the trace has the class %.60q, which classes does not list; %s", text, suggest.Hint(text, listed))
			return
		}
		places[d.classNumbers[text]] = int32(place)
	}
	sys.Arrivals.Trace.Classes = picked(places, d.classes)
}
