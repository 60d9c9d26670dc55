package fit_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/fit"
	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

var farms = flag.Int("farms", 8, "how many random farms TestRandomFarms draws")

const meanSize = 0.2

// randomFarm draws threads, cores or event loops, with jobs of its own as a trace.
func randomFarm(random *rand.Rand, jobs int) (sys sim.System, capacity float64, name string) {
	pick := func(values ...int) int { return values[random.IntN(len(values))] }
	servers, slots := pick(3, 4, 6, 8, 12), 0
	switch sys.Busy = 1; random.IntN(3) {
	case 0:
		slots = pick(1, 2, 4, 8, 16, 50)
	case 1:
		slots, sys.Discipline = pick(1, 2, 4, 8), sim.PS
	default:
		slots, sys.Busy = 1, 0.1+0.5*random.Float64()
	}
	sys.Clusters = []sim.Cluster{{Servers: servers, Slots: slots, Speed: 1}}
	speed := float64(servers)
	sys.Policy = []policy.Policy{policy.RoundRobin{}, policy.JSQ{}, policy.SQ{D: 2, Distinct: true}, policy.Random{}}[random.IntN(4)]
	load := 0.2 + 0.75*random.Float64()
	if random.IntN(4) == 0 {
		sys.Clusters = []sim.Cluster{{Servers: 1, Slots: slots, Speed: 0.6}, {Servers: servers - 1, Slots: slots, Speed: 1}}
		speed, load = speed-0.4, min(load, 0.6) // or turns would overload it
	}
	capacity = speed * float64(slots) / (sys.Busy * meanSize)
	size := []dist.Distribution{dist.Exponential{Mean: meanSize}, dist.LogNormal{Sigma: 1, Mean: meanSize}, dist.LogNormal{Sigma: 0.5, Mean: meanSize}}[random.IntN(3)]
	sys.Arrivals.Trace = poisson(random.Uint64(), jobs, load*capacity, size)
	if random.IntN(5) == 0 {
		think := float64(random.IntN(2))
		sys.Arrivals.Users = &sim.Users{Count: 1 + int(1.3*load*capacity*(meanSize+think))}
		if think > 0 {
			sys.Arrivals.Users.Think = dist.Deterministic{Mean: think}
		}
	}
	return sys, capacity, fmt.Sprintf("%d clusters of %d x %d %s busy %.2f load %.2f %T %T users %v", len(sys.Clusters), servers, slots, sys.Discipline, sys.Busy, load, sys.Policy, size, sys.Arrivals.Users)
}

func poisson(seed uint64, jobs int, rate float64, size dist.Distribution) *sim.Trace {
	trace, stream, now := new(sim.Trace), dist.NewStream(seed, 0, dist.Sizes), 0.0
	for range jobs {
		now += stream.ExpFloat64() / rate
		trace.Times, trace.Sizes = append(trace.Times, now), append(trace.Sizes, size.Sample(stream))
	}
	return trace
}

func jobsOf(t *testing.T, sys sim.System) (jobs []sim.Job) {
	t.Helper()
	simtest.Run(t, sys, sim.Options{Replications: 1, Seed: 99, Observe: func(int) func(sim.Job) { return func(j sim.Job) { jobs = append(jobs, j) } }})
	return jobs
}

// logOf runs a system once, and logs it as NGINX would, to the millisecond.
func logOf(t *testing.T, sys sim.System) fit.Log {
	t.Helper()
	jobs := jobsOf(t, sys)
	stamp := func(time float64) float64 { return math.Floor(1000*time) / 1000 }
	slices.SortStableFunc(jobs, func(a, b sim.Job) int { return cmp.Compare(stamp(a.Arrival), stamp(b.Arrival)) })
	log := fit.Log{Tick: 0.001}
	for _, j := range jobs {
		log.Arrivals, log.Stays = append(log.Arrivals, stamp(j.Arrival)), append(log.Stays, stamp(j.End)-stamp(j.Arrival))
		log.Servers = append(log.Servers, int32(j.Server))
	}
	return log
}

// resized returns a farm with more or fewer ordinary servers.
func resized(sys sim.System, by int) sim.System {
	sys.Clusters = slices.Clone(sys.Clusters)
	sys.Clusters[len(sys.Clusters)-1].Servers += by
	return sys
}

// TestRandomFarms is the study of docs/background/fitting.md, which runs it with -farms 300.
func TestRandomFarms(t *testing.T) {
	var passed, covered, policies, loops int
	for number := range *farms {
		sys, capacity, name := randomFarm(rand.New(rand.NewPCG(30, uint64(number))), 8000)
		log := logOf(t, sys)
		farm, err := fit.Find(log, fit.Model{})
		require.NoError(t, err, name)
		fitted := sim.System(farm.System())
		fitted.Arrivals.Users = fit.Users(log.Arrivals, log.Stays, log.Tick)
		name = fmt.Sprintf("farm %d, %s, fitted as %v, %T, users %v", number, name, farm.Readings[0].Model, farm.Policy, fitted.Arrivals.Users)
		if farm.Low <= capacity && capacity <= farm.High {
			covered++
		} else {
			t.Logf("%s: its capacity of %.4g is not from %.4g to %.4g", name, capacity, farm.Low, farm.High)
		}
		if farm.Policy == sys.Policy {
			policies++
		}
		if (fitted.Arrivals.Users == nil) == (sys.Arrivals.Users == nil) {
			loops++
		}
		if farm.Doubts != nil || farm.Policy == nil {
			t.Logf("%s: inconclusive %v", name, farm.Doubts)
			continue
		}
		passed++
		for _, by := range []int{-1, 2} {
			if sys.Arrivals.Users == nil && loadOf(resized(sys, by)) > 0.95 {
				continue
			}
			other, err := fitted.WithServers(len(farm.Servers) + by)
			require.NoError(t, err)
			key, opts := result.Key{Metric: result.Response}, sim.Options{Replications: 6}
			truth := simtest.Row(t, simtest.Run(t, resized(sys, by), opts), result.Simulation, key)
			got := simtest.Row(t, simtest.Run(t, other, opts), result.Simulation, key)
			low, high := cmp.Or(got.Low.Value, got.Value), cmp.Or(got.High.Value, got.Value)
			assert.True(t, low <= 1.25*truth.Value && high >= 0.75*truth.Value, "%s: with %+d servers, %.4g is far from %.4g to %.4g", name, by, truth.Value, low, high)
		}
	}
	t.Logf("of %d farms, %d pass; the capacity is in its range for %d, the policy is right for %d, and open or closed for %d", *farms, passed, covered, policies, loops)
	assert.GreaterOrEqual(t, float64(covered), math.Floor(0.95*float64(*farms)))
	assert.GreaterOrEqual(t, passed, *farms*3/4, "a verdict that always says no would be safe too")
}

// loadOf returns the load of the busiest server, if the policy does not shun it.
func loadOf(sys sim.System) float64 {
	times, slowest := sys.Arrivals.Trace.Times, sys.Clusters[0]
	return float64(len(times)) / times[len(times)-1] * meanSize * sys.Busy / (float64(sys.Servers()*slowest.Slots) * slowest.Speed)
}
