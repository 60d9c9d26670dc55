package scenario

import (
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/system"
)

var balancers = map[string]func() system.Balancer{"nginx": system.NGINX, "haproxy": system.HAProxy, "envoy": system.Envoy}

// byBalancer is the origin of the keys that a balancer has filled in.
const byBalancer = "the balancer's defaults"

// presetKeys are the sections in which it does.
var presetKeys = []string{"policy", "view", "client", "eject"}

// preset is what a balancer's defaults mean beyond their keys.
type preset struct{ triesAll bool }

// applyBalancer writes a product's defaults into the keys that the scenario leaves out. A logged policy stays.
func applyBalancer(root value, servers int, loggedPolicy bool) (p preset) {
	forgetDefaults(root.node)
	name := optional(root.key("balancer"), func(v value) string { return v.choice("nginx", "haproxy", "envoy") })
	product, known := system.Envoy(), root.err == nil && name != ""
	fill := func(section, key string, x any) bool { // x is a scalar, as YAML would have it
		own := root.key(section)
		if !own.present() {
			own = own.or("{}")
			own.node.Origin = byBalancer
		}
		given := own.key(key).present()
		if !given && own.is(tree.Map) {
			own.key(key).or(fmt.Sprint(x)).node.Origin = byBalancer
		}
		return !given
	}
	if known {
		product = balancers[name]()
		if !root.key("policy").present() && !loggedPolicy {
			fill("policy", "kind", "round-robin")
			fill("policy", "weighted", true)
		}
		if name == "envoy" && !root.key("view").key("dispatchers").present() {
			root.key("view").key("dispatchers").fail("is needed for envoy: each worker thread of each Envoy is a dispatcher")
		}
		fill("view", "dispatchers", 1)
	}
	if c := product.Client; c != nil {
		if fill("client", "elsewhere", c.Elsewhere); c.TriesAll {
			p.triesAll = fill("client", "retries", min(servers-1, limit.Retries))
		}
		fill("client", "retries", c.Retries)
	}
	rule := root.key("eject")
	if rule.is(tree.Plain) && rule.flag() {
		*rule.node = tree.Node{Kind: tree.Map, Line: rule.node.Line, Origin: rule.node.Origin}
	} else if !known || !rule.is(tree.Map) && (rule.present() || product.Eject == nil) {
		return p
	}
	e := product.Outliers
	fill("eject", "failures", e.Failures)
	if fill("eject", "time", e.Time) && e.Longest > 0 {
		fill("eject", "longest", e.Longest)
	}
	if e.Most > 0 {
		fill("eject", "most", e.Most)
	}
	return p
}

// forgetDefaults takes out what a balancer filled in before some key was changed.
func forgetDefaults(root *tree.Node) {
	for _, key := range presetKeys {
		section := root.Child(key)
		if section == nil || section.Kind != tree.Map {
			continue
		}
		for _, name := range slices.Clone(section.Keys) {
			if section.Child(name).Origin == byBalancer && key != "policy" {
				section.Put(name, nil)
			}
		}
		if section.Origin == byBalancer && len(section.Keys) == 0 {
			root.Put(key, nil)
		}
	}
}
