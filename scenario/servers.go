package scenario

import (
	"cmp"
	"math"
	"strconv"

	"github.com/lbsim/lbsim/fit"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/sim"
)

// clusters reads the servers. What the scenario leaves out is the logged farm's, if there is one.
func clusters(root value, farm *fit.Farm) []sim.Cluster {
	var shared sim.Cluster
	v := root.key("servers")
	if farm != nil {
		if !v.is(tree.List) {
			return loggedClusters(root, farm)
		}
		shared.Slots = farm.Readings[0].Slots
	}
	shared = withServerKeys(shared, root)
	if !v.is(tree.List) {
		if !v.want("a number, or a list of clusters", tree.Plain, tree.Text) {
			return nil
		}
		shared.Servers = v.count()
		return []sim.Cluster{shared}
	}
	if len(v.node.Items) > limit.Clusters {
		v.fail("has more clusters than the limit of %d", limit.Clusters)
	}
	number := 0
	return each(v, func(v value) sim.Cluster {
		v.only("name", "count", "speed", "buffer", "slots", "throughput", "weight")
		number++
		c := shared
		c.Name = name(v.key("name").or("cluster" + strconv.Itoa(number)))
		c.Servers = v.key("count").count()
		c.Speed = v.key("speed").or("1").positive()
		c.Weight = optional(v.key("weight"), func(v value) float64 { return cmp.Or(v.notNegative(), policy.NoWeight) })
		return withServerKeys(c, v)
	})
}

// withServerKeys reads the keys that may stand at the top level or in a cluster.
func withServerKeys(c sim.Cluster, v value) sim.Cluster {
	if v.key("buffer").present() {
		c.Buffer = buffer(v.key("buffer"))
	}
	if v.key("slots").present() {
		c.Slots = v.key("slots").count()
	}
	if v.key("throughput").present() {
		c.Throughput = throughput(v.key("throughput"))
	}
	return c
}

func buffer(v value) int {
	jobs := v.count()
	if jobs > math.MaxInt32 {
		v.fail("%d is over the limit of %d: leave it out for no limit", jobs, math.MaxInt32)
	}
	return jobs
}

func throughput(v value) policy.Throughput {
	f, err := formula.Compile(v.expression(), v.params)
	if err != nil {
		v.fail("%w", err)
		return nil
	}
	for _, name := range f.Names {
		if name != "n" {
			v.fail("%q is not a variable: the only one is n, the jobs in service, beside any params", name)
		}
	}
	// A pointer keeps the cluster comparable.
	return new(policy.ThroughputFunc(func(n int) float64 { return f.Evaluator()([]float64{float64(n)}) }))
}
