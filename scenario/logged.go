package scenario

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/fit"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/system"
)

// This file lets the farm behind a log stand in for the keys that a scenario leaves out.

// loggedFarm returns the farm that was fitted to the scenario's trace, or nil.
func (r *reading) loggedFarm() *fit.Farm {
	if r.trace == nil || r.err != nil {
		return nil
	}
	return r.trace.farm
}

// loggedClusters returns the logged servers, with the keys that the top level has for all servers.
func loggedClusters(root value, farm *fit.Farm) []sim.Cluster {
	sys := sim.System{Clusters: farm.Clusters(false), Arrivals: sim.Arrivals{Trace: &sim.Trace{Fitted: farm.Fitted()}}}
	for i, c := range sys.Clusters {
		sys.Clusters[i] = withServerKeys(c, root)
	}
	if v := root.key("servers"); v.present() && v.want("a number, or a list of clusters", tree.Plain, tree.Text) {
		sys, _ = sys.WithServers(max(1, v.count())) // it has no classes yet, which alone could forbid that
	}
	return sys.Clusters
}

// useLogged fills in what the scenario leaves to its log, and marks its trace as fitted.
func useLogged(root value, farm *fit.Farm, sys *sim.System) {
	d, lead := root.trace, farm.Readings[0]
	given := func(key string) bool { return root.key(key).present() }
	fitted := farm.Fitted()
	fitted.OwnServers = !root.key("servers").is(tree.List)
	if root.key("arrivals").key("trace").key("slots").present() || d.unfitted != "" {
		fitted.Doubts = nil
	}
	if !given("discipline") {
		sys.Discipline = lead.Discipline
	}
	sys.Busy = cmp.Or(sys.Busy, lead.Busy)
	if !given("policy") {
		sys.Policy = farm.Policy
		if !given("view") {
			sys.View.Dispatchers = farm.Dispatchers
		}
	}
	fitted.Changed = differs(root, farm, *sys)
	if sys.Policy == nil {
		sys.Policy, fitted.Changed = policy.Random{}, true // it is never simulated
		fitted.Doubts = append(slices.Clip(fitted.Doubts), NoPolicy)
	}
	ownSlots := given("slots") || slices.ContainsFunc(sys.Clusters, func(c sim.Cluster) bool { return c.Slots != lead.Slots })
	for i := range fitted.Rivals {
		r := &fitted.Rivals[i]
		r.Sizes = d.rivalSizes[i]
		if ownSlots {
			r.Slots = 0
		}
		if given("discipline") {
			r.Discipline = ""
		}
		if given("busy") {
			r.Busy = 0
		}
		if !fitted.OwnServers {
			r.Speeds = nil
		}
	}
	sys.Arrivals.Trace.Fitted = fitted
}

// NoPolicy is the doubt about a log whose policy is neither stated nor found.
const NoPolicy = "no one policy explains where the requests went, as happens with weights, hashing, or several workers or balancers: state policy"

// differs reports whether a system is other than the logged farm, in more than its number of servers.
func differs(root value, farm *fit.Farm, sys sim.System) bool {
	lead, speed := farm.Readings[0], 0.0
	for _, c := range sys.Clusters {
		if c.Slots != lead.Slots || c.Throughput != nil || c.Buffer != 0 {
			return true
		}
		speed += float64(c.Servers) * (c.Speed - 1)
	}
	for _, server := range farm.Servers {
		speed -= lead.Speeds[server] - 1
	}
	traffic := root.key("arrivals")
	return root.key("servers").is(tree.List) && speed*speed > 1e-12 || sys.Discipline != lead.Discipline || sys.Busy != lead.Busy ||
		farm.Policy != nil && !reflect.DeepEqual(sys.Policy, farm.Policy) || max(1, sys.View.Dispatchers) != max(1, farm.Dispatchers) && farm.Policy != nil ||
		traffic.key("trace").key("speedup").positive() != 1 || !reflect.DeepEqual(sys.Arrivals.Users, root.trace.users) ||
		sys.Client != nil || sys.Incidents != nil || sys.Delay != nil || sys.View.Refresh != 0 || sys.View.Subset != 0 || sys.MaxWait != 0 || sys.Cache != nil || sys.Autoscale != nil || sys.Calls != nil
}

// loggedUsers returns the closed loop that a trace shows, if any.
func loggedUsers(v value) *system.Users {
	users := v.trace.users
	if users == nil {
		return nil
	}
	if speedup := v.key("trace").key("speedup"); speedup.positive() != 1 {
		speedup.fail("the log is of a closed loop of %d users, who send no faster than they are served: change users, or replay its stamps with users: false", users.Count)
	}
	v.tell(result.Fitted.Note("the log is of a closed loop of %d user(s), who take its requests in order; users: false replays its stamps instead", users.Count))
	return users
}

// usersText returns a closed loop that was found in a log, as a scenario has it.
func usersText(users *system.Users) string {
	if users == nil {
		return "false"
	}
	think := "0"
	if fixed, isFixed := users.Think.(dist.Deterministic); isFixed {
		think = fmt.Sprint(fixed.Mean)
	} else if users.Think != nil {
		think = fmt.Sprintf("{dist: exponential, mean: %v}", users.Think.Moment(1))
	}
	return fmt.Sprintf("{count: %d, think: %s}", users.Count, think)
}
