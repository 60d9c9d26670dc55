package queue_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/queue"
)

func TestLinesActAsSlices(t *testing.T) {
	r, lines, plain := rand.New(rand.NewPCG(1, 1)), queue.NewLines[int](3), make([][]int, 3)
	for value := range 5000 {
		server := r.IntN(3)
		if line := &plain[server]; len(*line) == 0 || r.IntN(len(*line)+3) < 3 {
			lines.Push(server, value)
			*line = append(*line, value)
		} else {
			require.Equal(t, (*line)[0], lines.Pop(server))
			*line = (*line)[1:]
		}
		ticket := lines.Front(server)
		for _, want := range plain[server] {
			require.Equal(t, want, *lines.At(ticket))
			ticket = lines.Next(ticket)
		}
		require.Zero(t, ticket)
	}
	assert.Less(t, lines.Peak(), 60, "records are reused")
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
