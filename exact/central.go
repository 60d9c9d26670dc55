package exact

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/exact/internal/erlang"
	"github.com/lbsim/lbsim/internal/fault"
)

const (
	// mostLineStates bounds the numbers of jobs that are likely enough to be kept.
	mostLineStates = 20_000_000
	// rarestState is the chance, over that of the likeliest, from which states are left out.
	rarestState = 1e-30
)

// Central is equal slots that take jobs from one line, oldest first, with Poisson
// arrivals and exponential services: the M/M/c/K queue.
type Central struct {
	Slots int // of all servers together (c)
	// Buffer is the most jobs, those in service included (K). Zero means no limit.
	Buffer int
	// Rate is the arrivals per unit time.
	Rate float64
	// Service is the mean time of a service. Zero means 1.
	Service float64
	// Patience is the mean of an exponential time after which a job gives up, in the line
	// or in service. Zero means never.
	Patience float64
}

// Line is the steady state of a [Central]. With a patience, Loss includes the jobs that
// give up, the mean times are of the others, and the functions are nil.
type Line struct {
	Busy, Held     float64 // the mean jobs in service, and in the line
	Loss           float64
	Response, Wait float64
	// Quantile returns the time that the share p of the admitted jobs take at most.
	Quantile func(p float64) float64
	// Survival and WaitSurvival return the share of them whose response, or wait, is longer than t.
	Survival, WaitSurvival func(t float64) float64
}

// Solve returns the steady state. Its cost grows as the square root of the slots.
func (c Central) Solve() (*Line, error) {
	c.Service = cmp.Or(c.Service, 1)
	err := cmp.Or(fault.Between("slots", c.Slots, 1, cmp.Or(c.Buffer, math.MaxInt)), fault.Positive("rate", c.Rate), fault.Positive("service", c.Service))
	if err := cmp.Or(err, fault.NotNegative("patience", c.Patience)); err != nil {
		return nil, err
	}
	if c.Patience > 0 {
		return c.solveImpatient()
	}
	load := c.Rate * c.Service / float64(c.Slots)
	if c.Buffer == 0 && load > 1-1e-12 {
		return nil, fmt.Errorf("%w: the slots have a load of %.4g", ErrOverloaded, load)
	}
	first, chances, err := c.states(load)
	if err != nil {
		return nil, err
	}
	line, atOnce := new(Line), 0.0
	var waiting []float64 // the admitted jobs that wait, by the number that they find
	for i, chance := range chances {
		jobs := first + i
		line.Busy += chance * float64(min(jobs, c.Slots))
		line.Held += chance * float64(max(0, jobs-c.Slots))
		switch {
		case jobs < c.Slots:
			atOnce += chance
		case jobs == c.Buffer:
			line.Loss = chance
		default:
			waiting = append(waiting, chance)
		}
	}
	times := erlang.Mixture{
		{Rate: 1 / c.Service, Joined: []float64{atOnce}},
		{Rate: 1 / c.Service, Step: float64(c.Slots) / c.Service, Fewest: max(1, first-c.Slots+1), Joined: waiting},
	}
	if c.Buffer == 0 {
		waits := floats.Sum(waiting)
		line.Held = waits * load / (1 - load)
		times = unlimitedLine(c.Rate, c.Service, c.Slots, waits)
	}
	line.Wait = line.Held / (line.Busy / c.Service)
	line.Response = line.Wait + c.Service
	line.Quantile, line.Survival, line.WaitSurvival = times.Quantile, times.Survival, times.WaitSurvival
	return line, nil
}

// states returns the chances of the numbers of jobs from a first, found outwards from
// the likeliest. With no buffer, that of all slots in use includes every longer line.
func (c Central) states(load float64) (first int, chances []float64, err error) {
	last, likeliest := cmp.Or(c.Buffer, c.Slots), c.Buffer
	if load < 1 {
		likeliest = int(c.Rate * c.Service)
	}
	return outwards(likeliest, last, func(jobs int) float64 {
		if c.Buffer == 0 && jobs == last {
			return load / (1 - load)
		}
		return c.Rate * c.Service / float64(min(jobs, c.Slots))
	})
}

// outwards returns the chances of a chain of births and deaths from a first state.
// overBelow returns the chance of some jobs over that of one fewer.
func outwards(likeliest, last int, overBelow func(jobs int) float64) (first int, chances []float64, err error) {
	chances = []float64{1}
	more := func() bool { return chances[len(chances)-1] > rarestState && len(chances) <= mostLineStates }
	for first = likeliest; first > 0 && (first == likeliest || more()); first-- {
		chances = append(chances, chances[len(chances)-1]/overBelow(first))
	}
	slices.Reverse(chances)
	for jobs := likeliest; jobs < last && more(); jobs++ {
		chances = append(chances, chances[len(chances)-1]*overBelow(jobs+1))
	}
	if len(chances) > mostLineStates {
		return 0, nil, fmt.Errorf("%w: the line's length spreads over more than %d values", ErrTooLarge, mostLineStates)
	}
	floats.Scale(1/floats.Sum(chances), chances)
	return first, chances, nil
}

// unlimitedLine returns the times of the jobs that arrive at M/M/c in a unit of time. The
// share that waits does so for an exponential time, whose rate is the spare capacity.
func unlimitedLine(rate, service float64, slots int, waits float64) erlang.Mixture {
	return erlang.Mixture{{Rate: 1 / service, Step: float64(slots)/service - rate, Joined: []float64{rate * (1 - waits), rate * waits}}}
}
