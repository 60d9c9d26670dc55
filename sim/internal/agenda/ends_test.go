package agenda

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

// An agenda must give every job once and in order, whatever the times are like, and however their scale and their number jump.
func TestAnAgendaGivesEndsInOrder(t *testing.T) {
	const steps = 40_000
	draws := rand.New(rand.NewPCG(1, 2))
	stays := map[string]func(step int) float64{
		"even":          func(int) float64 { return draws.ExpFloat64() },
		"heavy":         func(int) float64 { return math.Exp(4 * draws.NormFloat64()) },
		"ties and none": func(int) float64 { return float64(draws.IntN(3)) },
		"jumps":         func(step int) float64 { return draws.ExpFloat64() * []float64{1e-6, 1e3, 1e-3, 1e100}[step*4/steps] },
	}
	gaps := map[string]func(step int) float64{
		"lone jobs": func(int) float64 { return 10 * draws.ExpFloat64() },
		"few":       func(int) float64 { return draws.ExpFloat64() / 20 },
		"many":      func(int) float64 { return draws.ExpFloat64() / 5000 },
		"floods":    func(step int) float64 { return float64(100 * (step % 3000 / 2999)) },
	}
	for _, stay := range slices.Sorted(maps.Keys(stays)) {
		for _, gap := range slices.Sorted(maps.Keys(gaps)) {
			a, now, last, turns := NewEnds(10, 1), 0.0, 0.0, 0
			var ends []float64 // by job, until it has been given
			endUpTo := func(until float64) {
				for a.Next.At <= math.Float64bits(until) {
					job, at := a.Next.Tag, math.Float64frombits(a.Next.At)
					if job.Server == PageEnd {
						a.Turn()
						turns++
						continue
					}
					if at < last || at != ends[job.Server] {
						t.Fatalf("%s, %s: job %d came at %v after %v, and ends at %v", stay, gap, job.Server, at, last, ends[job.Server])
					}
					last, ends[job.Server] = at, -1
					a.Pop()
				}
				last = math.Nextafter(until, math.Inf(-1))
			}
			for step := range steps {
				now += gaps[gap](step)
				endUpTo(now)
				ends = append(ends, now+stays[stay](step))
				a.Add(ends[step], now, SentJob{Server: int32(step)})
			}
			endUpTo(math.MaxFloat64)
			assert.Equal(t, -1.0, slices.Max(ends), "%s, %s", stay, gap)
			assert.Less(t, turns, 2*steps, "%s, %s", stay, gap)
		}
	}
}
