package model

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/system"
)

// Feature is something that a system uses beyond equal FIFO servers with Poisson
// arrivals and exponential sizes. Its value is the name by which it is refused.
//
// Each fast loop and each theory lists the features that it supports. So a new one
// is refused by all of them until somebody has thought about it.
type Feature = string

// The features of the servers, the traffic and the question.
const (
	Clusters     Feature = "clusters"
	Buffer       Feature = "buffer"
	Slots        Feature = "slots"
	Throughput   Feature = "throughput"
	Weights      Feature = "weight"
	Delay        Feature = "delay"
	HasKeys      Feature = "arrivals.keys"
	Sharing      Feature = "discipline ps"
	ByPriority   Feature = "discipline priority"
	Preempting   Feature = "discipline preemptive"
	Smallest     Feature = "discipline sjf"
	LeastLeft    Feature = "discipline srpt"
	LeastDone    Feature = "discipline las"
	Newest       Feature = "discipline lifo"
	OwnOrder     Feature = "discipline of your own"
	Classes      Feature = "classes"
	ClassSizes   Feature = "classes with sizes of their own"
	OwnServers   Feature = "classes with servers of their own"
	Bursty       Feature = "arrivals.bursts"
	Clients      Feature = "client"
	Timeouts     Feature = "client.timeout"
	Cancelling   Feature = "client.cancel"
	Retrying     Feature = "client.retries"
	Backoff      Feature = "client.backoff"
	Budget       Feature = "client.budget"
	Incidents    Feature = "incidents"
	Health       Feature = "health"
	Ejecting     Feature = "eject"
	Elsewhere    Feature = "client.elsewhere"
	Subsets      Feature = "view.subset"
	OwnSent      Feature = "view.own"
	Weightless   Feature = "servers with a weight of 0"
	Shedding     Feature = "max_wait"
	Caching      Feature = "cache"
	Marked       Feature = "marks"
	Aged         Feature = "transient.age"
	Scaling      Feature = "autoscale"
	Calling      Feature = "calls"
	Called       Feature = "services"
	Measures     Feature = "measure"
	GeneralSizes Feature = "size other than exponential"
	Batch        Feature = "arrivals.batch"
	Spill        Feature = "arrivals.spill"
	Gaps         Feature = "arrivals.gaps"
	Profile      Feature = "arrivals.profile"
	Replay       Feature = "arrivals.trace"
	Outside      Feature = "arrivals.trace with time outside the servers"
	Closed       Feature = "arrivals.users"
	Waiting      Feature = "busy"
	Refresh      Feature = "view.refresh"
	Dispatchers  Feature = "view.dispatchers"
	Period       Feature = "transient"
	Backlog      Feature = "transient.start"
	Relaxing     Feature = "measure.relaxation"
)

// The features of the policy. A system has exactly one of the first group.
const (
	Draws      Feature = "policy random, sq or mds"
	Offers     Feature = "policy cbs"
	RoundRobin Feature = "policy round-robin"
	JSQ        Feature = "policy jsq"
	JIQ        Feature = "policy jiq"
	LeastWork  Feature = "policy least-work"
	PeakEWMA   Feature = "policy peak-ewma"
	RRK        Feature = "policy rrk"
	Central    Feature = "policy central"
	Hash       Feature = "policy hash"
	Pool       Feature = "pool"
	Prequal    Feature = "policy prequal"
	OwnPicker  Feature = "picker of your own"

	Pieces        Feature = "pieces"
	WeightedDraws Feature = "policy.weighted"
	// ByWeight is any use of weights but for draws with replacement.
	ByWeight   Feature = "policy.weighted under round-robin, sq or jsq"
	Line       Feature = "picker with a line at the balancer"
	Hedge      Feature = "policy.hedge"
	Overhead   Feature = "policy.overhead"
	Claimed    Feature = "picker of your own that describes itself"
	WorkReader Feature = "picker that reads work"
	JobReader  Feature = "picker that reads jobs"
	Acting     Feature = "picker that acts over time"
	Listener   Feature = "picker that hears responses"
)

// Basics are the features that every loop for single servers supports, and the fluid limit too.
var Basics = Features{Clusters, Buffer, Batch, Gaps, Profile, Period, Backlog, Relaxing, WeightedDraws}

// Schedulers are the disciplines that change the order of service.
var Schedulers = Features{ByPriority, Preempting, Newest, Smallest, LeastLeft, LeastDone, OwnOrder}

// What the arguments about a whole system are safe with. A feature that is in none of
// these lists gets the cautious answer from each, or is refused by name.
var (
	// harmless are safe with every one of them.
	harmless = slices.Concat(Basics, traffic, Features{
		Slots, Weights, HasKeys, Classes, OwnServers, Spill, Refresh, Dispatchers, Clients, Backoff, Budget, Incidents, Health, Ejecting, Elsewhere, Subsets, OwnSent, Called, Marked, Aged,
		Draws, Offers, RoundRobin, JSQ, JIQ, LeastWork, PeakEWMA, RRK, Central, Hash, Prequal, OwnPicker, ByWeight, Line, Hedge, WorkReader, JobReader, Listener,
	})
	// onlyReorder are safe with all but inOrder.
	onlyReorder = slices.Concat(Schedulers, Features{Sharing, Throughput, Delay, Timeouts, Cancelling, Retrying, Pool, Overhead, Pieces, Waiting, Acting})

	// inOrder never let a job be delayed by one that arrives after it.
	inOrder = slices.Concat(harmless, Features{Weightless, Shedding, Caching})
	// scaled have no time of their own, or have it in [Model.LongestScale].
	scaled = slices.Concat(Driven, Features{Closed})
	// lossless lose jobs only by a buffer, a line, a client or an incident.
	lossless = slices.Concat(Open, Features{Closed, Weightless, Caching, Scaling, Calling})
	// Driven let jobs come whatever the farm does, so the sums of their draws have known means.
	Driven = slices.Concat(Open, Features{Weightless, Shedding, Caching, Scaling, Calling})
	// Open leave the load as it is stated: jobs come whatever the farm does, bring the sizes of their law
	// to the stated servers, and are lost only by a buffer, a line, a client or an incident. Stability,
	// heavy tails and the bounds of a plan rest on that.
	Open = slices.Concat(harmless, onlyReorder)
)

var ruleFeatures = map[policy.Rule]Feature{
	policy.RuleJIQ: JIQ, policy.RuleLeastWork: LeastWork, policy.RulePeakEWMA: PeakEWMA, policy.RuleRRK: RRK,
	policy.RuleCentral: Central, policy.RuleHash: Hash, policy.RulePrequal: Prequal,
}

// fittedFields make other systems of one, and change nothing in a run of it.
const fittedFields = "Arrivals.Trace.Fitted.Servers Arrivals.Trace.Fitted.OwnServers Arrivals.Trace.Fitted.Changed Arrivals.Trace.Fitted.Doubts " +
	"Arrivals.Trace.Fitted.Rivals.Sizes Arrivals.Trace.Fitted.Rivals.Slots Arrivals.Trace.Fitted.Rivals.Discipline " +
	"Arrivals.Trace.Fitted.Rivals.Busy Arrivals.Trace.Fitted.Rivals.Speeds"

// use is a feature, the fields of a System that it stands for, and whether a model has it.
type use struct {
	feature Feature
	fields  string
	used    bool
}

func (m *Model) uses() []use {
	a, s, ask, kind := m.Arrivals, m.Sampling, m.Measure, m.policyKind()
	return []use{
		{Clusters, "Clusters.Name Clusters.Speed", len(m.Clusters) > 1},
		{Buffer, "Clusters.Buffer", m.BufferedClusters > 0},
		{Slots, "Clusters.Slots", m.AllSlots > float64(m.Servers)},
		{Throughput, "Clusters.Throughput", slices.ContainsFunc(m.Clusters, func(c policy.Cluster) bool { return c.Throughput != nil })},
		{Weights, "Clusters.Weight", m.statesWeights && slices.ContainsFunc(m.Clusters, func(c policy.Cluster) bool { return c.Weight != m.Clusters[0].Weight || s.Weighted })},
		{Delay, "Delay", m.Delay != nil},
		{HasKeys, "Arrivals.Keys.Count Arrivals.Keys.Zipf Arrivals.Trace.Keys", a.Keys.Count > 0 || a.Trace != nil && a.Trace.Keys != nil},
		{Sharing, "Discipline", m.Discipline == system.PS},
		{ByPriority, "", m.Discipline == system.Priority},
		{Preempting, "", m.Discipline == system.Preemptive},
		{Smallest, "", m.Discipline == system.SJF},
		{LeastLeft, "", m.Discipline == system.SRPT},
		{LeastDone, "", m.Discipline == system.LAS},
		{Newest, "", m.Discipline == system.LIFO},
		{OwnOrder, "Order", m.Order != nil},
		{Classes, "Classes Arrivals.Trace.Classes", m.Classes != nil},
		{ClassSizes, "", m.ClassSized},
		{OwnServers, "", slices.ContainsFunc(m.Classes, confined)},
		{Bursty, "Arrivals.Bursts.Factors Arrivals.Bursts.Stays", a.Bursts != nil},
		{Measures, "Measure.Percentiles Measure.Over Measure.Slowdown Measure.Window Measure.Positions", len(ask.Percentiles)+len(ask.Over) > 0 || ask.Slowdown || ask.Window > 0 || ask.Positions},
		{Relaxing, "Measure.Relaxation", ask.Relaxation},
		{Clients, "", m.Client != nil},
		{Timeouts, "Client.Timeout", m.TimesOut()},
		{Cancelling, "Client.Cancel", m.client().Cancel},
		{Retrying, "Client.Retries Client.TriesAll", m.client().Retries > 0},
		{Backoff, "Client.Backoff", m.client().Backoff > 0},
		{Budget, "Client.Budget", m.client().Budget > 0},
		{Incidents, "Incidents.From Incidents.Until Incidents.Servers Incidents.Cluster Incidents.Down Incidents.Drain Incidents.Speed", m.Incidents != nil},
		{Health, "Health", m.Health != nil},
		{Ejecting, "Eject.Failures Eject.Time Eject.Longest Eject.Most", m.Eject != nil},
		{Elsewhere, "Client.Elsewhere", m.client().Elsewhere},
		{Subsets, "View.Subset", m.View.Subset > 0},
		{OwnSent, "View.Own", m.View.Own},
		{Weightless, "", m.Shut != nil},
		{Shedding, "MaxWait", m.MaxWait > 0},
		{Caching, "Cache.Keys Cache.Hit", m.Cache != nil},
		{Scaling, "Autoscale.Scaler Autoscale.Min Autoscale.Max Autoscale.Every Autoscale.Startup", m.Autoscale != nil},
		{Calling, "Calls.To Calls.Fanout Calls.Need Calls.Wait Calls.Chance NonBlocking Services", m.Calls != nil},
		{Called, "Name", m.Called()},
		{GeneralSizes, "Size Arrivals.Trace.Sizes", !m.Exponential},
		{Batch, "Arrivals.Batch", a.Batch != nil},
		{Spill, "Arrivals.Spill", a.Spill},
		{Gaps, "Arrivals.Gaps", a.Gaps != nil && !m.Poisson},
		{Profile, "Arrivals.Profile", a.Profile != nil},
		{Replay, "Arrivals.Trace.Times Arrivals.Trace.Latencies " + fittedFields, a.Trace != nil},
		{Outside, "Arrivals.Trace.Outside", a.Trace != nil && a.Trace.Outside != nil},
		{Closed, "Arrivals.Users.Count Arrivals.Users.Think", a.Users != nil},
		{Waiting, "Busy", m.Busy < 1},
		{Refresh, "View.Refresh", m.View.Refresh > 0},
		{Dispatchers, "View.Dispatchers", m.View.Dispatchers > 0},
		{Period, "Transient.Until Transient.At", m.Transient != nil},
		{Backlog, "Transient.Start Transient.Starts", m.LongestStart > 0},
		{kind, "Policy", true},
		{Pieces, "", m.Splits},
		{WeightedDraws, "", s.Weighted},
		{ByWeight, "", s.PerWeight || s.Weighted && (s.InTurn || s.Distinct)},
		{Line, "", m.Holds},
		{Hedge, "", m.Description.Hedge > 0},
		{Overhead, "", m.overheadShare() > 0},
		{Claimed, "", !m.BuiltIn && kind != OwnPicker},
		{WorkReader, "", m.readsWork},
		{JobReader, "", m.readsJobs},
		{Listener, "", m.listens},
		{Acting, "", m.acts},
		{Marked, "Marks.Law Marks.OfSize", m.Marks != nil},
		{Aged, "Transient.Age", m.Transient != nil && m.Transient.Age != nil},
	}
}

func (m *Model) policyKind() Feature {
	switch s := m.Sampling; {
	case m.Pool != nil:
		return Pool
	case !m.Sampled:
		return cmp.Or(ruleFeatures[m.Description.Rule], OwnPicker)
	case s.All:
		return JSQ
	case s.InTurn:
		return RoundRobin
	case s.ClusterDraws != nil:
		return Offers
	}
	return Draws
}

func (m *Model) listFeatures() (list Features) {
	for _, u := range m.uses() {
		if u.used {
			list = append(list, u.feature)
		}
	}
	return list
}

// CoveredFields returns the paths of the fields of a System that some feature
// stands for, after those that every system has. A test holds it against the type.
func CoveredFields() []string {
	fields := []string{"Clusters.Servers", "Arrivals.Load", "Arrivals.Rate"}
	for _, u := range new(Model).uses() {
		fields = append(fields, strings.Fields(u.fields)...)
	}
	return fields
}

// Features is a list of features.
type Features []Feature

// Has reports whether the list has any of some features.
func (f Features) Has(some ...Feature) bool {
	return slices.ContainsFunc(f, func(own Feature) bool { return slices.Contains(some, own) })
}

// Beyond returns the features that are in none of the supported lists, or nil.
func (f Features) Beyond(supported ...Features) (rest Features) {
	for _, feature := range f {
		if !slices.ContainsFunc(supported, func(list Features) bool { return list.Has(feature) }) {
			rest = append(rest, feature)
		}
	}
	return rest
}

// Within reports whether every feature is in a list of safe ones.
func (f Features) Within(safe Features) bool {
	return !slices.ContainsFunc(f, func(own Feature) bool { return !safe.Has(own) })
}

// Without returns the words "a system with no … and no …", for a refusal.
func (f Features) Without() string { return "a system with no " + strings.Join(f, " and no ") }
