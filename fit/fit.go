package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/system"
)

// Log has a column for each thing that is known of the requests, which are in order of arrival.
type Log struct {
	// Arrivals are when the requests reached their servers, and Stays how long they were there.
	Arrivals, Stays []float64
	// Servers has the number of each one's server, from 0.
	Servers []int32

	// The rest may be left out.

	Names   []string // of the servers
	Failed  []bool   // the request ended in an error
	Classes []int32  // kinds of request, whose mix may change with the hour
	Held    int      // how many requests waited in the balancer's own line
	Tick    float64  // the step of the log's clock
}

// Model is how one server works.
type Model struct {
	Discipline system.Discipline // FIFO for threads, or PS for cores that all requests share
	Slots      int
	Busy       float64 // the share of a request's size for which it needs a slot
}

// String returns the model in words, such as "4 threads".
func (m Model) String() string {
	text := fmt.Sprintf("%d thread", m.Slots)
	if m.Discipline == system.PS {
		text = fmt.Sprintf("%d shared core", m.Slots)
	}
	if m.Slots > 1 {
		text += "s"
	}
	if m.Busy < 1 {
		text += fmt.Sprintf(", needed for %.2g%% of a request's time", 100*m.Busy)
	}
	return text
}

// Reading is what a log means under one model.
type Reading struct {
	Model
	// Endless marks the model in which no request ever waits. The log then sets no bound on the slots.
	Endless bool
	// Sizes has each request's time on an idle server of speed 1, which is the median server's.
	Sizes []float64
	// Speeds has each server's. One that is within noise of 1 is 1.
	Speeds []float64
	// Capacity is the most requests that the farm can do in a unit of time.
	Capacity float64
}

// Farm is what a log tells of the farm that wrote it.
type Farm struct {
	// Readings span the models that the log allows. The first has the least capacity.
	Readings []Reading
	// Low and High bound the capacity over those models and the noise. High may be infinite.
	Low, High float64

	// Servers are those that were there together for most of the log, in the order of their turns.
	Servers []int32
	// Fewest and Most are how many were there at once at other times.
	Fewest, Most int
	// Failing are the servers that failed fast. The farm has them mended, and their failed
	// requests have the sizes of ordinary ones.
	Failing []int32

	// Policy is nil if none explains where the requests went.
	Policy      policy.Policy
	Dispatchers int // 0 for one

	// Doubts say why no model explains the log, and what to try next. With none, the fit can be believed.
	Doubts []string
	// Overtaken is the share of the requests that ended before the best model had a slot for them.
	Overtaken float64

	log Log
}

// FewestRequests is the shortest log that can tell one model from another.
const FewestRequests = 200

// Find fits a log. What is known of its servers is not searched for; the zero Model knows nothing.
// Slots with no Discipline mean FIFO.
func Find(log Log, known Model) (*Farm, error) {
	if err := cmp.Or(log.check(), known.check()); err != nil {
		return nil, err
	}
	if known.Slots > 0 {
		known.Discipline = cmp.Or(known.Discipline, system.FIFO)
	}
	r := newRequests(log)
	lives := r.lives()
	f := &Farm{Failing: r.failing, log: log}
	usual := lives.longest()
	f.Servers, f.Fewest, f.Most = r.inTurn(lives.during(usual), usual.from), lives.quantile(0.05), lives.quantile(0.95)
	f.Policy, f.Dispatchers = r.findPolicy(usual, f.Servers)
	models, best := r.allowedModels(known)
	for _, m := range models {
		reading, overtaken := r.read(m)
		reading.Capacity = f.capacityOf(reading)
		f.Readings = append(f.Readings, reading)
		if m == best {
			f.Overtaken, f.Doubts = overtaken, r.doubts(reading, overtaken)
		}
	}
	slices.SortStableFunc(f.Readings, func(a, b Reading) int { return cmp.Compare(a.Capacity, b.Capacity) })
	f.boundCapacity()
	return f, nil
}

func (l Log) check() error {
	n := len(l.Arrivals)
	negative := func(x float64) bool { return !(x >= 0 && x <= limit.Scale) }
	switch {
	case n == 0 || len(l.Stays) != n || len(l.Servers) != n || l.Failed != nil && len(l.Failed) != n || l.Classes != nil && len(l.Classes) != n:
		return fault.At("log", "needs at least one request, and a value for each in every column")
	case !slices.IsSorted(l.Arrivals) || slices.ContainsFunc(l.Arrivals, negative) || slices.ContainsFunc(l.Stays, negative) || negative(l.Tick):
		return fault.At("log", "needs its arrivals in order, and times from 0 to %g", limit.Scale)
	case slices.Max(l.Stays) == 0:
		return fault.At("latency", "every request took no time")
	case slices.Min(l.Servers) < 0 || slices.Max(l.Servers) >= limit.ListedServers || l.Names != nil && int(slices.Max(l.Servers)) >= len(l.Names):
		return fault.At("server", "servers are numbered from 0, and with names each needs one")
	}
	return nil
}

func (m Model) check() error {
	switch {
	case m.Discipline != "" && m.Discipline != system.FIFO && m.Discipline != system.PS:
		return fault.At("discipline", "must be fifo or ps, not %q", m.Discipline)
	case !(m.Busy >= 0 && m.Busy <= 1):
		return fault.At("busy", "must be a share above 0 and up to 1, not %v", m.Busy)
	}
	return fault.Between("slots", m.Slots, 0, limit.Slots)
}

// Name returns a server's name in the log, or else its number from 1.
func (f *Farm) Name(server int32) string {
	if f.log.Names == nil {
		return fmt.Sprint("server ", server+1)
	}
	return f.log.Names[server]
}

// Log returns the log that was fitted.
func (f *Farm) Log() Log { return f.log }

func (f *Farm) capacityOf(r Reading) float64 {
	if r.Endless {
		return math.Inf(1)
	}
	speed := 0.0
	for _, server := range f.Servers {
		speed += r.Speeds[server]
	}
	size, _ := meanAndVariance(r.Sizes)
	return speed * float64(r.Slots) / (r.Busy * size)
}

// boundCapacity allows for the noise in the mean size and the busy share, and for servers that may stay broken.
func (f *Farm) boundCapacity() {
	const errors, leastNoise = 3, 0.01
	first, last := f.Readings[0], f.Readings[len(f.Readings)-1]
	mean, variance := meanAndVariance(first.Sizes)
	noise := 1 + leastNoise + errors*math.Sqrt(variance/float64(len(first.Sizes)))/mean
	if first.Busy < 1 {
		noise *= sameBusy
	}
	broken := 0.0
	for _, server := range f.Servers {
		if slices.Contains(f.Failing, server) {
			broken++
		}
	}
	f.Low, f.High = first.Capacity*(1-broken/float64(len(f.Servers)))/noise, last.Capacity*noise
}

func meanAndVariance(values []float64) (mean, variance float64) {
	for _, x := range values {
		mean, variance = mean+x, variance+x*x
	}
	mean /= float64(len(values))
	return mean, max(0, variance/float64(len(values))-mean*mean)
}
