package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/table"
)

// jobLog gathers the jobs of a trace's files, in their order. Times are stamps in nanoseconds.
type jobLog struct {
	jobs  *jobColumns
	keys  traceKeys
	clock *table.Clock // of the first file that has a job
}

// read adds a file.
func (g *jobLog) read(rows *table.Scanner, k traceKeys) error {
	blank := rows.Fork()
	r := newJobReader(rows, k)
	if r.err != nil {
		return r.err
	}
	gather := func(fork *table.Scanner) table.Gatherer { return pieceReader{newJobReader(fork, k), r} }
	if err := rows.EachInPieces(r.read, table.Split{Size: k.pieceSize, Blank: blank, Gather: gather}); err != nil {
		return err
	}
	r.omitted[message], r.omitted[unmatched] = rows.Messages, rows.Unmatched
	if g.jobs != nil && !reflect.DeepEqual(k.layout.Roles, g.keys.layout.Roles) {
		return fmt.Errorf("its layout (%s) has other columns than the first file's (%s): file must name the files of one log",
			cmp.Or(k.layout.Name, "a table"), cmp.Or(g.keys.layout.Name, "a table"))
	}
	if err := g.settle(r); err != nil {
		return err
	}
	switch {
	case g.jobs == nil:
		g.jobs, g.keys = &r.jobColumns, k
	case !g.jobs.join(&r.jobColumns):
		return errors.New("with the files before it, it has more rows, servers, keys or classes than their limit")
	}
	return nil
}

// settle corrects the times of a file, and counts them from the origin of the first.
func (g *jobLog) settle(r *jobReader) error {
	times := r.times.take()
	if times == nil {
		return nil
	}
	if err := r.clock.Settle(times); err != nil {
		return err
	}
	if g.clock == nil {
		g.clock = r.clock
	} else {
		shift, err := r.clock.After(g.clock)
		if err != nil {
			return err
		}
		for i := range times {
			times[i] += shift
		}
	}
	r.times.hold(times)
	return nil
}

// handOver puts the jobs in d, or refuses a log that would mislead.
func (g *jobLog) handOver(d *data) error {
	c := g.jobs
	d.times, d.sizes, d.latencies, d.works, d.held = c.times.take(), c.sizes.take(), c.latencies.take(), c.works.take(), c.helds.take()
	d.unwanted, d.failed = c.unwanted.take(), c.failed.take()
	d.servers, d.keys, d.classes = c.servers.take(), c.keys.take(), c.classes.take()
	if d.servers != nil {
		d.serverNames = c.servers.texts()
	}
	if g.keys.class != "" {
		d.classNumbers = c.classes.numbers
	}
	jobs := len(d.times)
	for _, kept := range d.unwanted {
		if kept {
			jobs--
		}
	}
	if err := g.account(d, jobs); err != nil {
		return err
	}
	if err := d.keepOnePool(c.pools.take(), c.pools.texts(), g.keys.layout); err != nil {
		return err
	}
	d.rows, d.layout = len(d.times), g.keys.layout.Name
	d.unitless, d.clockTimes = g.clock.Unitless(), !g.clock.Counted() || d.layout != "" && g.clock.OnWall()
	return g.checkWork(d)
}

// account says what was read and what was left out.
func (g *jobLog) account(d *data, jobs int) error {
	var parts []string
	omitted, requests := g.jobs.omitted, jobs
	for why, o := range omitted {
		if o.Count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s (first on line %d)", o.Count, omission(why), o.First))
		}
		if omission(why) != message {
			requests += o.Count
		}
	}
	leftOut, read := strings.Join(parts, ", "), fmt.Sprintf("read %d job(s)", jobs)
	if name := g.keys.layout.Name; name != "" {
		read = "the layout is " + name + "; " + read
	}
	switch {
	case 100*omitted[unmatched].Count > requests:
		return fmt.Errorf("%d of its %d lines of requests do not match %s, the first being line %d, and the rest would understate the load: give a log_format or a pattern that fits them all, or part the layouts into files",
			omitted[unmatched].Count, requests, cmp.Or(g.keys.layout.Name, "the pattern"), omitted[unmatched].First)
	case jobs == 0 && leftOut == "":
		return errors.New("it has a header and no rows")
	case jobs == 0:
		return errors.New("no job is left: it has only " + leftOut)
	case leftOut != "":
		d.tell(result.RowsLeftOut.Note("%s, and left out %s", read, leftOut))
	case g.keys.layout.Name != "":
		d.tell(result.FileRead.Note("%s, and left out nothing", read))
	}
	if omitted[message].Count > requests {
		d.tell(result.RowsLeftOut.Warning("most lines do not match, and are left out: see whether line %d is a request that the format or pattern should fit", omitted[message].First))
	}
	return nil
}

func (d *data) wants(row int) bool { return d.unwanted == nil || !d.unwanted[row] }

// checkWork refuses backend times that cannot be taken for the work, and keeps the rest within their latencies.
func (g *jobLog) checkWork(d *data) error {
	var latency, work float64
	for i := range d.works {
		if d.wants(i) {
			latency, work = latency+d.latencies[i], work+d.works[i]
		}
		atServer := d.latencies[i]
		if d.held != nil {
			atServer = max(0, atServer-d.held[i])
		}
		d.works[i] = min(d.works[i], atServer)
	}
	l, after := g.keys.layout, float64(g.jobs.afterHeaders)/1e6
	switch {
	case work > 2*latency && g.keys.work != l.Backend:
		return fmt.Errorf("work is a part of latency, but adds up to %.3g s, and latency to %.3g s: see to their unit, which is latency_unit", work, latency)
	case after > latency/4:
		return fmt.Errorf("%.0f%% of all latency comes after the response's headers: if the servers stream, add work: %s; if the clients are slow, add work: %s",
			100*after/latency, l.Streamed, l.Backend)
	}
	return nil
}

// keepOnePool refuses jobs of several pools, and drops the rows of the pools that have none.
func (d *data) keepOnePool(pools []int32, names []string, l table.Layout) error {
	if len(names) < 2 {
		return nil
	}
	farms := d.farmsOf(pools, names, l.Routes)
	jobs := make([]int, len(names))
	for i, pool := range pools {
		if d.wants(i) {
			jobs[farms[pool]]++
		}
	}
	var wanted []string
	for farm, n := range jobs {
		if n > 0 {
			wanted = append(wanted, fmt.Sprintf("%.120q with %d", names[farm], n))
		}
	}
	busiest := slices.Index(jobs, slices.Max(jobs))
	if len(wanted) > 1 {
		return fmt.Errorf("it has requests of %d pools, such as %s, which are not one farm: choose one, as by where: %s == %q",
			len(wanted), strings.Join(wanted[:min(len(wanted), 4)], ", "), l.Pool, names[busiest])
	}
	if d.unwanted != nil {
		d.keepRows(func(row int) bool { return farms[pools[row]] == busiest })
	}
	return nil
}

// farmsOf returns for each pool the first that is the same farm. Routes are, if they share a server.
func (d *data) farmsOf(pools []int32, names []string, routes bool) []int {
	farms := make([]int, len(names))
	for i := range farms {
		farms[i] = i
	}
	if !routes || d.servers == nil {
		return farms
	}
	first := map[int32]int32{} // route of each server
	for i, server := range d.servers {
		if _, seen := first[server]; !seen {
			first[server] = pools[i]
		}
		if a, b := farms[first[server]], farms[pools[i]]; a != b {
			for route, farm := range farms {
				if farm == max(a, b) {
					farms[route] = min(a, b)
				}
			}
		}
	}
	return farms
}

// keepRows drops the other rows, and the servers that only they have.
func (d *data) keepRows(keep func(row int) bool) {
	var rows []int32
	for i := range d.times {
		if keep(i) {
			rows = append(rows, int32(i))
		}
	}
	d.times, d.latencies, d.works, d.held = picked(d.times, rows), picked(d.latencies, rows), picked(d.works, rows), picked(d.held, rows)
	d.unwanted, d.failed = picked(d.unwanted, rows), picked(d.failed, rows)
	d.keys, d.classes = picked(d.keys, rows), picked(d.classes, rows)
	servers := newLabels("server", "", absent, len(d.serverNames))
	for _, row := range rows {
		servers.put(d.serverNames[d.servers[row]])
	}
	d.servers, d.serverNames = servers.take(), servers.texts()
}
