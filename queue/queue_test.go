package queue_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/queue"
)

func TestFIFOActsAsSlices(t *testing.T) {
	type entry struct {
		ticket queue.Ticket
		value  int
	}
	r, fifo, plain := rand.New(rand.NewPCG(1, 1)), queue.NewFIFO[int](3), make([][]entry, 3)
	for value := range 5000 {
		server := r.IntN(3)
		switch line := &plain[server]; {
		case len(*line) == 0 || r.IntN(len(*line)+3) < 3:
			*line = append(*line, entry{fifo.Push(server, value), value})
		case r.IntN(2) == 0:
			require.Equal(t, (*line)[0].value, fifo.Pop(server))
			*line = (*line)[1:]
		default:
			i := r.IntN(len(*line))
			fifo.Remove(server, (*line)[i].ticket)
			*line = slices.Delete(*line, i, i+1)
		}
		ticket := fifo.Front(server)
		for _, want := range plain[server] {
			require.Equal(t, want.value, *fifo.At(ticket))
			ticket = fifo.Next(ticket)
		}
		require.Zero(t, ticket)
	}
	assert.Less(t, fifo.Peak(), 60, "records are reused")
}

func TestLevelsIntegrateTheirCounts(t *testing.T) {
	var l queue.Levels
	l.Rise(1, 1)
	l.Rise(2, 2)
	l.Restart(3)
	l.Rise(1, 4)
	l.Fall(2, 6)
	assert.Equal(t, []int{2, 0, 0}, []int{l.Count(1), l.Count(2), l.Count(3)})
	assert.Equal(t, []float64{13, 3, 0}, []float64{l.Area(1, 10), l.Area(2, 10), l.Area(3, 10)})
}

func TestSharedActsAsServingEveryEntryInStep(t *testing.T) {
	r, shared, left, now := rand.New(rand.NewPCG(1, 2)), queue.NewShared[int](1), map[queue.Ticket]float64{}, 0.0
	for range 3000 {
		least, first := math.Inf(1), queue.Ticket(0)
		for ticket, work := range left {
			if work < least {
				least, first = work, ticket
			}
		}
		next, end := shared.Next(0)
		require.Equal(t, first, next)
		step := r.ExpFloat64()
		if len(left) > 0 {
			require.InDelta(t, now+least*float64(len(left)), end, 1e-8)
			step = min(step, end-now)
		}
		for ticket := range left {
			left[ticket] -= step / float64(len(left))
		}
		if now += step; now >= end-1e-12 {
			shared.Remove(0, next, now)
			delete(left, next)
		} else if work := r.ExpFloat64(); r.IntN(8) > 0 || len(left) == 0 {
			left[shared.Add(0, 0, work, now)] = work
		} else {
			cancelled := slices.Max(slices.Collect(maps.Keys(left)))
			shared.Remove(0, cancelled, now)
			delete(left, cancelled)
		}
	}
}
