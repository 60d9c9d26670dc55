package fit

import (
	"math"
	"slices"
	"sort"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/system"
)

// Users returns the closed loop that sent some requests, or nil if they show none. The arrivals are
// in order, and tick is the step of their clock. It finds users who pause for a fixed time or
// hardly at all, as those of a load test do. Long random pauses look like an open stream.
func Users(arrivals, latencies []float64, tick float64) *system.Users {
	n := len(arrivals)
	if n < FewestRequests || len(latencies) != n || arrivals[n*9/10] == arrivals[n/10] {
		return nil
	}
	l := loop{arrivals: arrivals, ends: make([]float64, n), tick: tick, gap: (arrivals[n*9/10] - arrivals[n/10]) / float64(n*9/10-n/10)}
	for i, arrival := range arrivals {
		l.ends[i] = arrival + latencies[i]
	}
	slices.Sort(l.ends)
	if count, pause, found := l.inStep(); found {
		return l.users(count, pause, dist.Deterministic{Mean: rounded(pause)})
	}
	if inFlight, variance := l.inFlight(); variance < 0.15*inFlight && l.irregular(1) > 0.3*l.gap {
		// The users who pause are about a Poisson number, whose mean is its variance.
		count := math.Ceil(inFlight + max(0, variance-0.5))
		pause := (count - inFlight) * l.gap
		return l.users(int(count), pause, dist.Exponential{Mean: rounded(pause)})
	}
	return nil
}

// loop has the arrivals and the ends of a log, each in order.
type loop struct {
	arrivals, ends []float64
	tick, gap      float64
}

func (l loop) users(count int, pause float64, think dist.Distribution) *system.Users {
	if pause < l.tick/2 || pause < 1e-6*l.gap {
		think = nil
	}
	return &system.Users{Count: count, Think: think}
}

// probes is how many places of a log are looked at for each number of users.
const probes = 63

// spread returns the median of some differences, from all over the log, and their median distance from it.
func (l loop) spread(apart int, difference func(i int) float64) (middle, distance float64) {
	var values [probes]float64
	for k := range values {
		values[k] = difference((len(l.arrivals) - apart) * (2*k + 1) / (2 * probes))
	}
	middle = median(values[:])
	for k := range values {
		values[k] = math.Abs(values[k] - middle)
	}
	return middle, median(values[:])
}

// irregular returns how much the time for some arrivals varies.
func (l loop) irregular(count int) float64 {
	_, distance := l.spread(count, func(i int) float64 { return l.arrivals[i+count] - l.arrivals[i] })
	return distance
}

// inStep looks for the number of users with which each end, in order, is followed by an arrival
// after one pause. Arrivals by the clock would be in step with anything, and so do not count.
func (l loop) inStep() (count int, pause float64, found bool) {
	least := math.Inf(1)
	for users := 1; users <= min(len(l.arrivals)/5, 20_000); users++ {
		middle, distance := l.spread(users, func(i int) float64 { return l.arrivals[i+users] - l.ends[i] })
		if middle >= -1.5*l.tick-1e-6*l.gap && distance < least-1e-6*l.gap {
			count, pause, least = users, middle, distance
		}
	}
	if count == 0 || least > max(1.5*l.tick, 0.15*l.gap) {
		return 0, 0, false
	}
	atOnce := pause <= 1.5*l.tick && l.gap > 10*l.tick
	return count, pause, atOnce || l.irregular(count) > 4*least+l.tick/2+1e-6*l.gap
}

// inFlight returns the mean and the variance of the requests in flight, leaving out the start and the end.
func (l loop) inFlight() (mean, variance float64) {
	n, counts := len(l.arrivals), make([]float64, 1000)
	from, to := l.arrivals[n/10], l.arrivals[n*9/10]
	for k := range counts {
		at := from + (to-from)*(float64(k)+0.4321)/float64(len(counts))
		counts[k] = float64(sort.SearchFloat64s(l.arrivals, at) - sort.SearchFloat64s(l.ends, at))
	}
	return meanAndVariance(counts)
}
