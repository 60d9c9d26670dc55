package agenda

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

// The diary must give what a tournament does, whatever the times are like and however their scale jumps.
func TestPagesGiveEventsInOrder(t *testing.T) {
	draws := rand.New(rand.NewPCG(1, 2))
	for name, service := range map[string]func(step int) float64{
		"even":          func(int) float64 { return draws.ExpFloat64() },
		"heavy":         func(int) float64 { return math.Exp(4 * draws.NormFloat64()) },
		"ties and none": func(int) float64 { return float64(draws.IntN(3)) },
		"jumps":         func(step int) float64 { return draws.ExpFloat64() * []float64{1e-6, 1e3, 1e-3, 1e100}[step/10_000] },
	} {
		const seats, steps = diaryFrom + 7, 40_000
		paged, plain := NewCalendar(seats, true), NewCalendar(seats, false)
		book := func(seat int, at float64) {
			tag := draws.IntN(2)<<32 | seat
			paged.set(seat, at, tag)
			plain.set(seat, at, tag)
		}
		now, turns := 0.0, 0
		for step := 0; now < math.Inf(1); step++ {
			for i := 0; step < steps && i < 2; i++ {
				book(draws.IntN(seats), now+service(step))
			}
			tag, at := paged.First()
			for ; tag == PageEnd && at < math.Inf(1); tag, at = paged.First() {
				if _, first := plain.First(); at > first {
					t.Fatalf("%s: a page ends at %v, after an event at %v", name, at, first)
				}
				paged.Turn()
				turns++
			}
			_, now = plain.First()
			seat := int(uint32(tag))
			if at != now || now < math.Inf(1) && plain.Tree.leaves()[seat] != (Booking{math.Float64bits(at), uint64(tag)}) {
				t.Fatalf("%s, step %d: got %x at %v, but the first is at %v", name, step, tag, at, now)
			}
			book(seat, math.Inf(1))
		}
		assert.Positive(t, turns, name)
		assert.Less(t, turns, steps, name)
	}
}
