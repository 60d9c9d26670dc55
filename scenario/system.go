package scenario

import (
	"cmp"
	"math"
	"strconv"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/system"
)

// formatVersion is that of the scenarios that this package reads.
const formatVersion = 1

// decode reads a whole scenario. The defaults that it writes are part of a case's fingerprint,
// so a key that is added to the format must write none into a scenario that could do without it.
func (c *Case) decode(root value) {
	version := root.key("version").or("1")
	if version.count() > formatVersion {
		version.fail("this lbsim reads scenarios of version %d: a newer one is needed", formatVersion)
	}
	root.only("version", "name", "params", "servers", "buffer", "slots", "throughput", "discipline", "busy", "arrivals", "size",
		"policy", "classes", "view", "delay", "client", "incidents", "health", "eject", "balancer", "max_wait", "cache", "autoscale",
		"calls", "blocking", "services", "marks", "transient", "measure", "run", "sweep", "$schema")
	c.Name = optional(root.key("name"), value.text)
	root.params = optional(root.key("params"), params)
	sys := &c.System
	recorded := optional(root.key("arrivals").key("trace"), trace)
	farm := root.loggedFarm()
	sys.Clusters = clusters(root, farm)
	if farm == nil {
		root.key("discipline").or("fifo")
	}
	sys.Busy = optional(root.key("busy"), share)
	sys.Arrivals = arrivals(root.key("arrivals"), sys.Servers(), recorded)
	sys.Size = sharedSize(root)
	preset := applyBalancer(root, sys.Servers(), farm != nil && farm.Policy != nil)
	if farm == nil || root.key("policy").present() {
		sys.Policy = policyOf(root.key("policy"), root.key("classes"), sys.Clusters)
	}
	if _, pooled := sys.Policy.(policy.Pool); root.key("classes").present() && (!pooled || root.ownPolicy != nil) {
		sys.Classes = classes(root.key("classes"), sys.Clusters, false)
	}
	readFarm(root, (*system.System)(sys), preset)
	sys.Services = optional(root.key("services"), services)
	sys.Transient = optional(root.key("transient"), transient)
	sys.Measure = optional(root.key("measure"), measure)
	c.Options = options(root.key("run").or("{}"))
	if root.trace != nil && root.err == nil {
		loggedClasses(root, sys)
	}
	if farm != nil && root.err == nil {
		useLogged(root, farm, sys)
	}
	root.warnOfUnusedParams()
}

// readFarm reads the keys that the top level and a service read alike.
func readFarm(v value, sys *system.System, p preset) {
	sys.Discipline, sys.Order = order(v.key("discipline"))
	sys.Marks = optional(v.key("marks"), func(v value) []sim.Mark { return oneOrEach(v, mark) })
	sys.View = optional(v.key("view"), view)
	sys.Delay = optional(v.key("delay"), delay)
	sys.Client = optional(v.key("client"), client)
	sys.Incidents = optional(v.key("incidents"), incidents)
	sys.Health = optional(v.key("health"), health)
	sys.Eject = optional(v.key("eject"), eject)
	sys.MaxWait = optional(v.key("max_wait"), value.duration)
	sys.Cache = optional(v.key("cache"), cache)
	sys.Autoscale = optional(v.key("autoscale"), autoscale)
	sys.Calls = optional(v.key("calls"), func(v value) []sim.Call { return oneOrEach(v, call) })
	sys.NonBlocking = v.key("blocking").present() && !v.key("blocking").flag()
	if sys.Client != nil {
		sys.Client.TriesAll = p.triesAll
	}
}

// order reads a built-in discipline, or the name of a [Kind]'s.
func order(v value) (sim.Discipline, *policy.Order) {
	for _, own := range v.file.kinds {
		if own.Order != nil && v.present() && v.node.Value == own.Name {
			return "", own.Order
		}
	}
	return optional(v, discipline), nil
}

func mark(v value) sim.Mark {
	v.only("law", "of_size")
	return sim.Mark{Law: distribution(v.key("law")), OfSize: optional(v.key("of_size"), value.flag)}
}

func discipline(v value) sim.Discipline {
	return sim.Discipline(v.choice("fifo", "ps", "priority", "preemptive", "lifo", "sjf", "srpt", "las"))
}

func share(v value) float64 {
	return v.numberThat("a share above 0 and up to 1", func(x float64) bool { return x > 0 && x <= 1 })
}

// delay reads a number or a distribution. No time is nil.
func delay(v value) dist.Distribution {
	if !v.want("a number, or a map such as {dist: exponential, mean: 0.01}", tree.Plain, tree.Text, tree.Map) {
		return nil
	}
	if v.is(tree.Map) {
		return distribution(v)
	}
	if time := v.time(); time > 0 {
		return dist.Deterministic{Mean: time}
	}
	return nil
}

func name(v value) string {
	text := v.text()
	if text == "" || len(text) > 200 {
		v.fail("must have from 1 to 200 characters")
	}
	return text
}

func view(v value) sim.View {
	v.only("refresh", "dispatchers", "own", "subset")
	return sim.View{
		Refresh: optional(v.key("refresh"), value.duration), Dispatchers: optional(v.key("dispatchers"), dispatchers),
		Own: optional(v.key("own"), value.flag), Subset: optional(v.key("subset"), value.count),
	}
}

func cache(v value) *sim.Cache {
	v.only("keys", "hit")
	return &sim.Cache{Keys: v.key("keys").count(), Hit: v.key("hit").notNegative()}
}

func dispatchers(v value) int {
	if v.node.Value == "callers" {
		return system.Callers
	}
	return cmp.Or(v.whole(0), sim.TrueLengths)
}

func transient(v value) *sim.Transient {
	v.only("until", "at", "every", "start", "age")
	t := &sim.Transient{Until: v.key("until").duration(), Age: optional(v.key("age"), delay)}
	if start := v.key("start").or("0"); start.is(tree.Map) || start.is(tree.List) {
		t.Starts = oneOrEach(start, lengths)
	} else {
		t.Start = start.whole(0)
	}
	at, every := v.key("at"), v.key("every")
	switch {
	case at.present() && every.present():
		v.oneOf("at", "every")
	case at.present():
		t.At = oneOrEach(at, value.time)
	case every.present():
		step := every.duration()
		steps := math.Floor(t.Until/step + 1e-9)
		if steps >= limit.Snapshots {
			every.fail("gives %.3g snapshots, over the limit of %d", steps+1, limit.Snapshots)
		}
		for i := 0.0; v.err == nil && i <= steps; i++ {
			// Twelve digits make 3 × 0.1 the 0.3 that the user means.
			time, _ := strconv.ParseFloat(strconv.FormatFloat(i*step, 'g', 12, 64), 64)
			t.At = append(t.At, min(time, t.Until))
		}
	}
	return t
}

// lengths reads the start of a cluster.
func lengths(v value) map[int]float64 {
	const what = "a number of jobs, or a map from lengths to weights such as {2: 1, 3: 4}"
	if v.want(what, tree.Plain, tree.Text, tree.Map) && v.is(tree.Map) {
		return weights(v, what, 0)
	}
	return map[int]float64{v.whole(0): 1}
}

func measure(v value) sim.Measure {
	v.only("percentiles", "over", "slowdown", "window", "relaxation", "positions")
	numbers := func(v value) []float64 { return oneOrEach(v, value.number) }
	times := func(v value) []float64 { return oneOrEach(v, value.time) }
	return sim.Measure{
		Percentiles: optional(v.key("percentiles"), numbers),
		Over:        optional(v.key("over"), times),
		Slowdown:    optional(v.key("slowdown"), value.flag),
		Window:      optional(v.key("window"), value.duration),
		Relaxation:  optional(v.key("relaxation"), value.flag),
		Positions:   optional(v.key("positions"), value.flag),
	}
}

func options(v value) sim.Options {
	v.only("seed", "replications", "precision", "precision_of", "warmup", "length", "max_events", "engine", "controls")
	o := sim.Options{
		Seed:         seed(v.key("seed").or("1")),
		Replications: optional(v.key("replications"), value.count),
		Precision:    optional(v.key("precision"), value.positive),
		PrecisionOf:  result.Metric(optional(v.key("precision_of"), value.text)),
		Warmup:       optional(v.key("warmup"), value.time),
		Length:       optional(v.key("length"), value.duration),
		MaxEvents:    int64(v.key("max_events").or("2e9").count()),
		Engine:       sim.Engine(v.key("engine").or("auto").choice("auto", "event", "direct", "occupancy")),
		NoControls:   v.key("controls").present() && !v.key("controls").flag(),
	}
	if v.key("warmup").present() && o.Warmup == 0 {
		o.Warmup = sim.NoWarmup
	}
	return o
}

// seed reads all 64 bits, which a float64 would round.
func seed(v value) uint64 {
	if v.present() {
		if n, err := strconv.ParseUint(v.node.Value, 10, 64); err == nil {
			return n
		}
	}
	return uint64(v.whole(0))
}
