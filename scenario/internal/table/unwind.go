package table

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"time"
)

// Lengths of time, in the nanoseconds that a clock gives.
const (
	hour = float64(time.Hour)
	day  = 24 * hour
)

// yearZero is when the year begins that stamps with none are read in. It is a leap year.
var yearZero = time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC).Unix()

// oldestFirst gives the rows of a log in the order in which they were written, which some exports reverse.
func oldestFirst(times []float64) iter.Seq2[int, float64] {
	rises, falls := 0, 0
	for i := 1; i < len(times); i++ {
		if times[i] > times[i-1] {
			rises++
		} else if times[i] < times[i-1] {
			falls++
		}
	}
	if falls > 1 && falls > 2*rises {
		return slices.Backward(times)
	}
	return slices.All(times)
}

// unwind counts the turns of stamps that begin again each hour, day or year. A short
// step back is a row out of order, and a long one is a short step into the next turn.
func (c *Clock) unwind(times []float64) error {
	turn := map[reach]float64{hourless: hour, dateless: day, monthless: 31 * day, yearless: 366 * day}[c.kind.reach]
	if turn == 0 {
		return nil
	}
	last, turns := math.NaN(), 0.0
	for i, t := range oldestFirst(times) {
		step := t - last
		switch {
		case step < -turn/8 && (step > -turn*3/4 || c.kind.reach == monthless):
			return c.columnError("the times go back by %v at job %d, and each is only %s, so their order is not known: write them with the whole date",
				time.Duration(-step), i+1, c.kind)
		case step < -turn/8:
			turns++
		case step > turn*7/8 && c.kind.reach != monthless:
			turns--
		}
		last, times[i] = t, t+turns*turn
	}
	if c.kind.reach == yearless {
		c.dropLeapDays(times)
	}
	return nil
}

// dropLeapDays takes 29 February out of each year in which no row has it.
func (c *Clock) dropLeapDays(times []float64) {
	const year = 366 * day
	leapDay := float64(yearZero-c.origin)*1e9 + (31+28)*day
	yearOf := func(t float64) int { return int(math.Floor((t - leapDay) / year)) } // counted from that day
	leaps := map[int]bool{}
	for _, t := range times {
		if y := yearOf(t); t-leapDay-float64(y)*year < day {
			leaps[y] = true
		}
	}
	if len(times) == 0 {
		return
	}
	first := yearOf(slices.Min(times))
	dropped := make([]float64, yearOf(slices.Max(times))-first+1)
	for y := 1; y < len(dropped); y++ {
		dropped[y] = dropped[y-1]
		if !leaps[first+y] {
			dropped[y] += day
		}
	}
	for i, t := range times {
		times[i] -= dropped[yearOf(t)-first]
	}
}

// columnError returns a complaint about the times as a whole.
func (c *Clock) columnError(format string, args ...any) error {
	s := c.scanner
	return fmt.Errorf("column %s: %s", strings.TrimSpace(s.names[s.wanted[c.column]]), fmt.Sprintf(format, args...))
}
