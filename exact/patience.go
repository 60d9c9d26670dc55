package exact

import (
	"fmt"
	"math"
)

// solveImpatient is Solve for jobs that give up: Erlang A, but that a job in service gives up too.
func (c Central) solveImpatient() (*Line, error) {
	slots, giveUp := float64(c.Slots), 1/c.Patience
	capacity := slots / c.Service
	leaving := func(jobs int) float64 { return float64(min(jobs, c.Slots))/c.Service + float64(jobs)*giveUp }

	// The likeliest number of jobs is the one that leaves as fast as jobs come.
	likeliest := max(c.Rate/(1/c.Service+giveUp), (c.Rate-capacity)/giveUp)
	last := math.MaxInt
	if c.Buffer > 0 {
		last = c.Buffer
	}
	likeliest = min(likeliest, float64(last))
	if likeliest > slots+mostLineStates {
		return nil, fmt.Errorf("%w: the line is longer than %d jobs", ErrTooLarge, mostLineStates)
	}
	first, chances, err := outwards(int(likeliest), last, func(jobs int) float64 { return c.Rate / leaving(jobs) })
	if err != nil {
		return nil, err
	}

	// A job behind n others moves up at the rate leaving(n), or gives up first. Either way
	// that takes 1/leaving(n+1), and the chances of moving up cancel in their product.
	wait := 0.0 // of a job that finds this many, if it reaches a slot
	for ahead := c.Slots; ahead < first; ahead++ {
		wait += 1 / leaving(ahead+1)
	}
	line, started := new(Line), 0.0
	for i, chance := range chances {
		jobs := first + i
		line.Busy += chance * float64(min(jobs, c.Slots))
		line.Held += chance * float64(max(0, jobs-c.Slots))
		switch {
		case jobs == last:
			line.Loss = chance
		case jobs < c.Slots:
			started += chance
		default:
			wait += 1 / leaving(jobs+1)
			starts := chance * leaving(c.Slots) / leaving(jobs+1)
			started += starts
			line.Wait += starts * wait
		}
	}
	line.Loss += (line.Busy + line.Held) * giveUp / c.Rate
	line.Wait /= started
	line.Response = line.Wait + 1/(1/c.Service+giveUp)
	return line, nil
}
