package exact

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
)

// Network is servers of product form: each job visits them at random, and their services
// are exponential or shared. It is open with a Rate (Jackson), and closed with Users (Gordon and Newell).
type Network struct {
	Stations []Station
	Rate     float64
	Users    int
	// Pause is the mean time in each turn of a user that is at no station, such as thinking.
	Pause float64
}

// Station is some equal servers, each with its own queue.
type Station struct {
	Servers, Slots int
	// Visits is the mean number that one job pays to each of them, and Service the mean time of one.
	Visits, Service float64
}

// Flow is the steady state of a [Network].
type Flow struct {
	Rate float64 // of jobs
	// Stays has, for each station, the mean time of a visit.
	Stays []float64
}

// mostUsers bounds the work, which grows with their square.
const mostUsers = 20_000

// Solve returns the steady state. The error about an open network that is overloaded wraps [ErrNotCovered].
func (n Network) Solve(ctx context.Context) (*Flow, error) {
	if len(n.Stations) == 0 || (n.Rate > 0) == (n.Users > 0) || !(n.Pause >= 0 && n.Pause <= limit.Scale) {
		return nil, fault.At("network", "needs stations, and exactly one of a rate and users")
	}
	for _, s := range n.Stations {
		if s.Servers < 1 || s.Slots < 1 || !(s.Visits*s.Service > 0) || math.IsInf(s.Visits*s.Service, 0) {
			return nil, fault.At("network", "each station needs servers, slots, visits and a service time")
		}
	}
	switch {
	case n.Users > mostUsers:
		return nil, fmt.Errorf("%w: %d users are over the limit of %d", ErrTooLarge, n.Users, mostUsers)
	case n.Users > 0:
		return n.solveClosed(ctx)
	}
	flow := &Flow{Rate: n.Rate}
	for _, s := range n.Stations {
		if n.Rate*s.Visits*s.Service >= float64(s.Slots) {
			return nil, fmt.Errorf("%w: a station is overloaded", ErrNotCovered)
		}
		line, err := Central{Slots: s.Slots, Rate: n.Rate * s.Visits, Service: s.Service}.Solve()
		if err != nil {
			return nil, err
		}
		flow.Stays = append(flow.Stays, line.Response)
	}
	return flow, nil
}

// solveClosed uses that the servers are independent queues at any one rate, but for the condition that
// their jobs sum to the users. It takes the rate at which they do so on average. Then every
// term is a chance of no small size, and none is subtracted, so no digits are lost at any load.
func (n Network) solveClosed(ctx context.Context) (*Flow, error) {
	rate := n.naturalRate()
	one, others, before := make([]law, len(n.Stations)), make([]law, len(n.Stations)), []law{n.lengths(rate*n.Pause, math.MaxInt)}
	for i, s := range n.Stations {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		one[i] = n.lengths(rate*s.Visits*s.Service, s.Slots)
		others[i] = one[i].times(s.Servers-1, n.Users)
		before = append(before, before[i].plus(others[i].plus(one[i], n.Users), n.Users))
	}
	all := before[len(n.Stations)]
	flow, after := &Flow{Rate: rate * all.at(n.Users-1) / all.at(n.Users), Stays: make([]float64, len(n.Stations))}, none()
	for i, s := range slices.Backward(n.Stations) {
		rest := before[i].plus(others[i], n.Users).plus(after, n.Users)
		var total, jobs float64
		for k, chance := range one[i].chances {
			length := one[i].first + k
			total, jobs = total+chance*rest.at(n.Users-length), jobs+float64(length)*chance*rest.at(n.Users-length)
		}
		flow.Stays[i] = jobs / total / (flow.Rate * s.Visits)
		after = after.plus(others[i].plus(one[i], n.Users), n.Users)
	}
	return flow, ctx.Err()
}

// naturalRate returns that at which independent servers hold half a job less than the users, which they always can.
func (n Network) naturalRate() float64 {
	low, high := -100.0, 100.0
	for range 60 {
		rate := math.Exp((low + high) / 2)
		jobs := n.lengths(rate*n.Pause, math.MaxInt).mean()
		for _, s := range n.Stations {
			jobs += float64(s.Servers) * n.lengths(rate*s.Visits*s.Service, s.Slots).mean()
		}
		if jobs < float64(n.Users)-0.5 {
			low = (low + high) / 2
		} else {
			high = (low + high) / 2
		}
	}
	return math.Exp(low)
}

// law has the chances of the numbers from first on. The others are negligible.
type law struct {
	first   int
	chances []float64
}

func none() law { return law{chances: []float64{1}} }

// lengths returns the law of an M/M/c queue that is offered some work, cut off at the users.
func (n Network) lengths(work float64, slots int) law {
	const negligible = 1e-60
	factor := func(length int) float64 { return work / float64(min(length, slots)) }
	l := law{first: n.Users, chances: []float64{1}}
	if work < float64(slots) {
		l.first = int(min(work, float64(n.Users)))
	}
	likeliest := l.first
	for ; l.first > 0 && l.chances[len(l.chances)-1] > negligible; l.first-- {
		l.chances = append(l.chances, l.chances[len(l.chances)-1]/factor(l.first))
	}
	slices.Reverse(l.chances)
	for length := likeliest + 1; length <= n.Users && l.chances[len(l.chances)-1] > negligible; length++ {
		l.chances = append(l.chances, l.chances[len(l.chances)-1]*factor(length))
	}
	floats.Scale(1/floats.Sum(l.chances), l.chances)
	return l
}

func (l law) at(number int) float64 {
	if number < l.first || number >= l.first+len(l.chances) {
		return 0
	}
	return l.chances[number-l.first]
}

func (l law) mean() (mean float64) {
	for k, chance := range l.chances {
		mean += float64(l.first+k) * chance
	}
	return mean
}

// plus returns the law of the sum of two numbers, up to most.
func (l law) plus(other law, most int) law {
	const negligible = 1e-100
	sum := law{first: l.first + other.first}
	sum.chances = make([]float64, max(0, min(len(l.chances)+len(other.chances)-1, most+1-sum.first)))
	for k, chance := range l.chances[:min(len(l.chances), len(sum.chances))] {
		width := min(len(other.chances), len(sum.chances)-k)
		floats.AddScaled(sum.chances[k:k+width], chance, other.chances[:width])
	}
	for len(sum.chances) > 1 && sum.chances[0] < negligible {
		sum.first, sum.chances = sum.first+1, sum.chances[1:]
	}
	for len(sum.chances) > 1 && sum.chances[len(sum.chances)-1] < negligible {
		sum.chances = sum.chances[:len(sum.chances)-1]
	}
	return sum
}

// times returns the law of the sum of some independent copies.
func (l law) times(copies, most int) law {
	if copies == 0 {
		return none()
	}
	half := l.times(copies/2, most)
	if copies%2 == 0 {
		return half.plus(half, most)
	}
	return half.plus(half, most).plus(l, most)
}
