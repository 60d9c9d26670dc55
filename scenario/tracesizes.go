package scenario

import (
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/crowd"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// findSizes turns the durations of a log into sizes, and into time outside the servers.
// If the sizes would be wrong it sets d.refusal, which waits for the check of the units.
func (d *data) findSizes(k traceKeys) error {
	if d.sizes != nil {
		if k.sizeIsLatency {
			d.refuseQueueing(d.times, d.sizes, d.servers, fmt.Sprintf("size: %s is a latency", k.size),
				"leave size out, and with a latency and a server the queueing is taken out")
		}
		return nil
	}
	if d.latencies == nil {
		return nil
	}
	if d.servers == nil && k.recovers() {
		d.servers = make([]int32, len(d.times))
	}
	visits, jobs := d.visits()
	if d.servers == nil {
		d.refuseQueueing(visits.times, visits.latencies, nil, "its latencies cannot serve as sizes",
			"name the column of the server, or give slots if this is one server's own log, and the queueing is taken out")
		visits.sizes = visits.latencies
		d.tell(result.FileRead.Note("it names no servers and shows no queueing, so each job's size is its whole time at its server"))
	} else if err := d.recoverSizes(visits, max(1, k.slots)); err != nil {
		return err
	}
	d.sizes = visits.sizes
	if jobs != nil {
		d.sizes = make([]float64, len(jobs))
		for i, job := range jobs {
			d.sizes[job] = visits.sizes[i]
		}
	}
	return nil
}

// visits returns when each request came to its server and how long it stayed, in the order
// of their coming, with the number of each one's job, or nil if that order is the jobs' own.
// It sets the time that is left over, which is spent outside the servers.
func (d *data) visits() (*data, []int32) {
	if d.held == nil && d.works == nil {
		return &data{times: d.times, latencies: d.latencies, servers: d.servers, failed: d.failed}, nil
	}
	visits := &data{times: slices.Clone(d.times), latencies: slices.Clone(d.latencies), servers: d.servers, failed: d.failed}
	for i, held := range d.held {
		visits.times[i] += held
		visits.latencies[i] = max(0, d.latencies[i]-held)
	}
	if d.works != nil {
		d.outside = make([]float64, len(d.works))
		for i, work := range d.works {
			d.outside[i] = max(0, visits.latencies[i]-work)
			visits.latencies[i] = min(visits.latencies[i], work)
		}
	}
	return visits, visits.order()
}

// recoverSizes takes the queueing out of the visits.
func (d *data) recoverSizes(visits *data, slots int) error {
	t := sim.Trace{Times: visits.times, Latencies: visits.latencies}
	if err := t.RecoverSizes(visits.servers, slots); err != nil {
		return err
	}
	visits.sizes = t.Sizes
	size, stay := mean(visits.sizes), mean(visits.latencies)
	if size < 0.99*stay && d.blur(stay) > size/4 {
		d.refuseQueueing(visits.times, visits.latencies, visits.servers, fmt.Sprintf("its stamps are in steps of %g s, too coarse to take the queueing out", d.tick),
			"log finer times, such as NGINX's $msec, or give size")
		visits.sizes = visits.latencies
		d.tell(result.FileRead.Note("it shows no queueing, so each job's size is its whole time at its server"))
		return nil
	}
	overtaking := 0
	for i, size := range visits.sizes {
		if failed := visits.failed != nil && visits.failed[i]; size == 0 && visits.latencies[i] > 2*d.blur(stay) && !failed {
			overtaking++
		}
	}
	if overtaking > len(visits.sizes)/20 {
		d.refusal = fmt.Errorf("%d of %d requests ended before a slot was free for them, so the logged servers did more than %d at once: raise the trace's slots",
			overtaking, len(visits.sizes), slots)
	}
	d.tell(result.FileRead.Note("sizes are the times at the %d logged server(s) less the queueing, with %d slot(s) each: a mean of %.4g s, of %.4g s",
		slices.Max(d.servers)+1, slots, size, stay))
	return nil
}

// fewestToBlur is the jobs from which a log is taken to be a recording, with a clock that rounds.
const fewestToBlur = 100

// blur is about how far the stamps may misplace two requests that are some time apart.
func (d *data) blur(apart float64) float64 {
	switch n := len(d.times); {
	case n < fewestToBlur || !d.clockTimes && !d.spreadOut:
		return 0
	case d.inOrder:
		return min(d.tick, math.Sqrt(apart*d.times[n-1]/float64(n)))
	}
	return d.tick
}

// refuseQueueing refuses durations that rise with the number of requests in flight. Within
// stretches of the log a small rise tells, but over all of it the sizes may drift.
func (d *data) refuseQueueing(arrivals, durations []float64, servers []int32, trouble, cure string) {
	met := crowd.Met(arrivals, durations, servers)
	for _, test := range []struct {
		stretches int
		bound     float64
	}{{min(8, 1+len(met)/1000), 1.1}, {1, 2}} {
		if rise := crowd.Compare(met, durations, nil, test.stretches); rise.Above(test.bound) {
			d.refusal = fmt.Errorf("%s: requests took %.3g times as long in a crowd as without one, and as a size that wait would count twice; %s", trouble, rise.Ratio(), cure)
			return
		}
	}
}

// dropUnwanted leaves out the rows for which where does not hold.
func (d *data) dropUnwanted() {
	if d.unwanted == nil {
		return
	}
	var rows []int32
	for i, unwanted := range d.unwanted {
		if !unwanted {
			rows = append(rows, int32(i))
		}
	}
	d.times, d.sizes, d.unwanted = picked(d.times, rows), picked(d.sizes, rows), nil
	d.pick(rows)
	d.rows = len(rows)
}
