package scenario

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/lbsim/lbsim/fit"
	"github.com/lbsim/lbsim/result"
)

// prepare turns the stamps of a log into sorted arrivals in seconds from 0, and finds the sizes.
func (d *data) prepare(k traceKeys) error {
	d.findArrivals(k)
	d.startAtZero(1e9)
	if err := d.findSizes(k); err != nil {
		return err
	}
	d.dropUnwanted()
	d.held, d.works, d.failed = nil, nil, nil
	if d.farm == nil {
		d.servers = nil
	}
	if d.latencies != nil && !d.spreadOut {
		d.users = fit.Users(d.times, d.latencies, d.tick)
	}
	d.startAtZero(k.speedup)
	d.tick /= k.speedup
	if k.speedup != 1 && d.latencies != nil {
		d.tell(result.FileRead.Note("the measured figures are of the logged rate, and the simulated ones of %g times that", k.speedup))
	}
	return nil
}

func (d *data) startAtZero(divisor float64) {
	for i, first := 0, d.times[0]; i < len(d.times); i++ {
		d.times[i] = (d.times[i] - first) / divisor
	}
}

// findArrivals sorts the jobs by their arrivals, in nanoseconds.
func (d *data) findArrivals(k traceKeys) {
	stamps := d.times
	if k.ends { // the order of the file must last until the arrivals are known
		stamps = slices.Clone(stamps)
		slices.Sort(stamps)
	} else {
		d.order()
	}
	d.tied = ties(stamps)
	if d.crowded() || k.spread || d.latencies != nil {
		d.tick = tickOf(stamps, d.tied)
	}
	durations := d.latencies
	if durations == nil {
		durations = d.sizes
	}
	if k.spread || !k.spreadGiven && d.clockTimes && d.bursts(mean(durations)) {
		d.spread(k.ends)
	}
	if k.ends {
		for i, duration := range durations {
			d.times[i] -= math.Round(duration * 1e9)
		}
	}
	d.order()
}

// ties counts the stamps that equal the one before.
func ties(stamps []float64) (tied int) {
	for i := 1; i < len(stamps); i++ {
		if stamps[i] == stamps[i-1] {
			tied++
		}
	}
	return tied
}

// crowded reports whether many jobs share their stamps. If all have one, that is surely meant.
func (d *data) crowded() bool { return d.tied >= max(5, d.rows/10) && d.tied < d.rows-1 }

// tickOf returns the step of a clock in seconds, from its sorted stamps in nanoseconds.
func tickOf(stamps []float64, tied int) float64 {
	var step int64 // the greatest that divides all gaps
	for i := 1; i < len(stamps); i++ {
		gap := int64(min(math.Round(stamps[i]-stamps[i-1]), 1e18))
		for step != 0 {
			gap, step = step, gap%step
		}
		step = gap
	}
	// Many crowded stamps show a step such as five minutes. A few, or lone ones, may share a factor by chance or by design.
	if distinct := len(stamps) - tied; step > 0 && distinct >= 10 && tied >= distinct {
		return float64(step) / 1e9
	}
	decimal := int64(1e9)
	for step%decimal != 0 {
		decimal /= 10
	}
	return float64(decimal) / 1e9
}

// bursts reports whether the stamps are so coarse that they make bursts of jobs of this size.
func (d *data) bursts(size float64) bool { return d.crowded() && d.tick > size/10 }

// spread moves each stamp to a uniform point of its tick. The seed is fixed, since the
// traffic is part of the question and must not change with the seed of a run.
// Lines are written as requests end, so ends keep their order within a tick.
func (d *data) spread(ends bool) {
	random := rand.New(rand.NewPCG(1, 1))
	runs := 0
	for from, to := 0, 0; from < len(d.times); from = to {
		for stamp := d.times[from]; to < len(d.times) && d.times[to] == stamp; to++ {
			d.times[to] += random.Float64() * d.tick * 1e9
		}
		if runs++; ends {
			slices.Sort(d.times[from:to])
		}
	}
	// The lines of one tick are in one run, unless several balancers wrote them.
	d.inOrder = ends && runs == len(d.times)-d.tied
	d.spreadOut = true
	d.tell(result.FileRead.Note("each arrival is moved to a random point of its tick of %g s", d.tick))
}

// order sorts the jobs by time. Those of one time keep their order. It returns the
// place that each had before, or nil if none moved.
func (d *data) order() []int32 {
	if slices.IsSorted(d.times) {
		return nil
	}
	rows := make([]int32, len(d.times))
	for i := range rows {
		rows[i] = int32(i)
	}
	sort.Sort(byTime{d, rows})
	d.pick(rows)
	return rows
}

// pick keeps some rows, in a new order, of every column but the times and the sizes.
func (d *data) pick(rows []int32) {
	for _, column := range []*[]float64{&d.latencies, &d.held, &d.works, &d.outside} {
		*column = picked(*column, rows)
	}
	for _, column := range []*[]int32{&d.servers, &d.keys, &d.classes} {
		*column = picked(*column, rows)
	}
	for i, sizes := range d.rivalSizes {
		d.rivalSizes[i] = picked(sizes, rows)
	}
	d.unwanted, d.failed = picked(d.unwanted, rows), picked(d.failed, rows)
}

func picked[T any](values []T, rows []int32) []T {
	if values == nil {
		return nil
	}
	out := make([]T, len(rows))
	for i, row := range rows {
		out[i] = values[row]
	}
	return out
}

// byTime sorts the times and sizes in place, since the longest traces have only those.
type byTime struct {
	*data
	rows []int32
}

func (b byTime) Len() int { return len(b.rows) }

func (b byTime) Less(i, j int) bool {
	return b.times[i] < b.times[j] || b.times[i] == b.times[j] && b.rows[i] < b.rows[j]
}

func (b byTime) Swap(i, j int) {
	b.times[i], b.times[j], b.rows[i], b.rows[j] = b.times[j], b.times[i], b.rows[j], b.rows[i]
	if b.sizes != nil {
		b.sizes[i], b.sizes[j] = b.sizes[j], b.sizes[i]
	}
}
