package scenario

import (
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/fit"
	"github.com/lbsim/lbsim/internal/crowd"
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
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
	} else if err := d.recoverSizes(visits, k.known); err != nil {
		return err
	}
	d.sizes = putBack(visits.sizes, jobs)
	for _, sizes := range visits.rivalSizes {
		d.rivalSizes = append(d.rivalSizes, putBack(sizes, jobs))
	}
	return nil
}

// putBack undoes [picked].
func putBack(values []float64, rows []int32) []float64 {
	if rows == nil {
		return slices.Clone(values)
	}
	out := make([]float64, len(rows))
	for i, row := range rows {
		out[row] = values[i]
	}
	return out
}

// visits returns when each request came to its server and how long it stayed, in the order
// of their coming, with the number of each one's job, or nil if that order is the jobs' own.
// It sets the time that is left over, which is spent outside the servers.
func (d *data) visits() (*data, []int32) {
	if d.held == nil && d.works == nil {
		return &data{times: slices.Clone(d.times), latencies: d.latencies, servers: d.servers, failed: d.failed, classes: d.classes}, nil
	}
	visits := &data{times: slices.Clone(d.times), latencies: slices.Clone(d.latencies), servers: d.servers, failed: d.failed, classes: d.classes}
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

// recoverSizes fits the visits, which takes the queueing out of them.
func (d *data) recoverSizes(visits *data, known fit.Model) (err error) {
	stay := mean(visits.latencies)
	log := fit.Log{
		Arrivals: visits.times, Stays: visits.latencies, Servers: visits.servers, Names: d.serverNames,
		Failed: visits.failed, Classes: visits.classes, Tick: d.blur(stay),
	}
	for _, held := range d.held {
		if held > 2*d.tick {
			log.Held++
		}
	}
	coarse := fmt.Sprintf("its stamps are in steps of %g s, too coarse to take the queueing out", d.tick)
	switch {
	case known.Slots > 0:
	case d.blur(stay) > stay/4:
		known, d.unfitted = fit.Model{Slots: 1, Busy: 1}, coarse+": log finer times, such as NGINX's $msec"
	case len(visits.times) < fit.FewestRequests:
		d.unfitted = fmt.Sprintf("%d requests are too few to tell how the servers work: record some thousands, at a busy time", len(visits.times))
	}
	if d.farm, err = fit.Find(log, known); err != nil {
		return err
	}
	lead := d.farm.Readings[0]
	visits.sizes = lead.Sizes
	for _, r := range d.farm.Readings[1:] {
		visits.rivalSizes = append(visits.rivalSizes, r.Sizes)
	}
	size := mean(visits.sizes)
	if size < 0.99*stay && d.blur(stay) > size/4 {
		d.refuseQueueing(visits.times, visits.latencies, visits.servers, coarse, "log finer times, such as NGINX's $msec, or give size")
		visits.sizes, visits.rivalSizes, d.farm = visits.latencies, nil, nil
		d.tell(result.FileRead.Note("it shows no queueing, so each job's size is its whole time at its server"))
		return nil
	}
	if share := d.farm.Overtaken; share > fit.MostOvertaken && (known.Slots > 0 || d.unfitted != "") {
		d.refusal = fmt.Errorf("%.0f of %d requests ended before a slot was free for them, so the logged servers did more than %d at once: raise the trace's slots",
			share*float64(len(visits.sizes)), len(visits.sizes), lead.Slots)
	}
	d.tell(result.FileRead.Note("sizes are the times at the logged servers less the queueing, with %v each: a mean of %.4g s, of %.4g s", lead.Model, size, stay))
	d.tellOfServers()
	return nil
}

// tellOfServers says how the logged servers differ from a fixed farm of equals.
func (d *data) tellOfServers() {
	f := d.farm
	var unequal, failing []string
	for _, server := range f.Servers {
		if speed := f.Readings[0].Speeds[server]; speed != 1 {
			unequal = append(unequal, fmt.Sprintf("%s has %.2g", f.Name(server), speed))
		}
	}
	for _, server := range f.Failing {
		failing = append(failing, f.Name(server))
	}
	if unequal != nil {
		d.tell(result.Fitted.Note("against the median server's speed of 1, %s", words.Names(unequal)))
	}
	if failing != nil {
		d.tell(result.Fitted.Warning("%s failed fast, which flatters what was measured: the farm has it mended, and the requests that it failed have ordinary sizes", words.Names(failing)))
	}
	if names := len(f.Readings[0].Speeds); f.Fewest < f.Most {
		d.tell(result.Fitted.Note("its %d servers came and went, with %d to %d there at once; the farm has the usual %d throughout", names, f.Fewest, f.Most, len(f.Servers)))
	} else if names > len(f.Servers) {
		d.tell(result.Fitted.Note("its %d servers came and went, with %d there at once", names, len(f.Servers)))
	}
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
