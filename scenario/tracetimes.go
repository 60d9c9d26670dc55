package scenario

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// prepare turns the stamps of a log into sorted arrivals in seconds from 0, and finds the sizes.
func (d *data) prepare(k traceKeys) error {
	stamps := d.times
	if k.ends { // the order of the file must last until the arrivals are known
		stamps = slices.Clone(stamps)
		slices.Sort(stamps)
	} else {
		d.order()
	}
	d.tied = ties(stamps)
	if d.crowded() || k.spread || d.servers != nil {
		d.tick = tickOf(stamps, d.tied)
	}
	if k.spread {
		d.spread()
	}
	if k.ends {
		d.goBackToStarts()
	}
	if k.spread || k.ends {
		d.order()
	}
	for i, first := 0, d.times[0]; i < len(d.times); i++ {
		d.times[i] = (d.times[i] - first) / 1e9
	}
	switch {
	case d.servers != nil:
		if err := d.recoverSizes(k.slots); err != nil {
			return err
		}
		d.judgeRecovery(k.slots)
		d.servers, d.held = nil, nil
	case d.sizes == nil && d.latencies != nil:
		d.sizes = d.latencies
		d.tell(result.FileDoubted.Warning("each latency is used as a size, so any wait in it is counted twice: name the column of the server too, and the queueing is taken out"))
	}
	d.doubtColumns(k)
	if k.speedup == 1 {
		return nil
	}
	for i := range d.times {
		d.times[i] /= k.speedup
	}
	d.tick /= k.speedup
	if d.latencies != nil {
		d.tell(result.FileRead.Note("the measured figures are of the logged rate, and the simulated ones of %g times that", k.speedup))
	}
	return nil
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

// spread moves each stamp to a uniform point of its tick. The seed is fixed, since the
// traffic is part of the question and must not change with the seed of a run.
func (d *data) spread() {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range d.times {
		d.times[i] += random.Float64() * d.tick * 1e9
	}
	d.tied = 0
	d.tell(result.FileRead.Note("each arrival is moved to a random point of its tick of %g s", d.tick))
}

func (d *data) goBackToStarts() {
	durations := d.latencies
	if durations == nil {
		durations = d.sizes
	}
	for i, duration := range durations {
		d.times[i] -= math.Round(duration * 1e9)
	}
}

// recoverSizes takes the queueing out of the latencies. A job that the balancer held
// came to its server that much later, and spent that much less there.
func (d *data) recoverSizes(slots int) error {
	atServers := &data{times: d.times, latencies: d.latencies, servers: d.servers}
	var jobs []int32
	if d.held != nil {
		atServers = &data{times: slices.Clone(d.times), latencies: slices.Clone(d.latencies), servers: slices.Clone(d.servers)}
		for i, held := range d.held {
			atServers.times[i] += held
			atServers.latencies[i] = max(0, d.latencies[i]-held)
		}
		jobs = atServers.order()
	}
	t := sim.Trace{Times: atServers.times, Latencies: atServers.latencies}
	if err := t.RecoverSizes(atServers.servers, slots); err != nil {
		return err
	}
	d.sizes = t.Sizes
	if jobs != nil {
		d.sizes = make([]float64, len(jobs))
		for i, job := range jobs {
			d.sizes[job] = t.Sizes[i]
		}
	}
	return nil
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
	d.latencies, d.held = picked(d.latencies, rows), picked(d.held, rows)
	d.servers, d.keys, d.classes = picked(d.servers, rows), picked(d.keys, rows), picked(d.classes, rows)
	return rows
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
