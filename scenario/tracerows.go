package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/table"
)

// cell reads something of the current row. It is nil if the trace has no such thing.
type cell[T float64 | bool] func() (T, error)

// or returns the cell's value, or a fallback if the trace has no such cell.
func (c cell[T]) or(fallback T) (T, error) {
	if c == nil {
		return fallback, nil
	}
	return c()
}

// absent is the number of a column that is not selected.
const absent = -1

// jobReader makes jobs of the rows of one scanner. After the first error it selects no more columns.
type jobReader struct {
	jobColumns
	rows   *table.Scanner
	params formula.Params
	clock  *table.Clock
	err    error

	served, wanted, timedOut            cell[bool]
	size, latency, work, held, streamed cell[float64]
	opened, closed                      int // times, for a request that has no latency
	server, status                      int
	keepsUnwanted                       bool
}

func newJobReader(rows *table.Scanner, k traceKeys) *jobReader {
	selected, err := rows.Select(k.time)
	if err != nil {
		return &jobReader{err: err}
	}
	l := k.layout
	r := &jobReader{rows: rows, params: k.params, clock: rows.Clock(selected, k.unit, k.timeFormat), keepsUnwanted: k.recovers() && k.where != ""}
	r.served, r.wanted, r.timedOut = r.filled(l.Served), r.condition("where", k.where), r.condition("format", l.TimedOut)
	r.size, r.latency = r.amount("size", k.size, k.sizeUnit, false), r.amount("latency", k.latency, k.latencyUnit, l.Closed != "")
	r.work, r.streamed = r.amount("work", k.work, k.workUnit, true), r.amount("work", l.Streamed, k.workUnit, true)
	if k.size == "" {
		r.held = r.amount("latency", l.Held, k.latencyUnit, true)
	}
	r.server, r.status = r.column("server", k.server), r.column("format", l.Status)
	if r.closed = r.column("format", l.Closed); r.closed != absent {
		r.opened = r.column("format", l.Time)
	}
	r.servers = newLabels("server", k.server, absent, limit.ListedServers)
	if k.latency != "" {
		r.servers.selected = r.server
	}
	r.pools = newLabels("pool", l.Pool, r.column("format", l.Pool), limit.ListedServers)
	r.keys = newLabels("key", k.key, r.column("key", k.key), limit.Keys)
	r.classes = newLabels("class", k.class, r.column("class", k.class), limit.Classes)
	return r
}

// read takes the current row. One for which where does not hold may be kept, for the queueing that it caused.
func (r *jobReader) read() error {
	served, err := r.served.or(true)
	if err != nil {
		return err
	}
	if !served {
		return r.omit(unserved)
	}
	if r.status != absent && r.rows.Text(r.status) == "101" {
		return r.omit(upgraded)
	}
	wanted, err := r.wanted.or(true)
	if err != nil {
		return err
	}
	hasServer := r.server == absent || r.rows.Text(r.server) != ""
	switch {
	case !wanted && (!r.keepsUnwanted || !hasServer):
		return r.omit(unwanted)
	case !hasServer:
		return r.omit(unserved)
	}
	j, err := r.job()
	switch {
	case !wanted && err != nil: // it was no request
		return r.omit(unwanted)
	case err != nil:
		return err
	case !wanted:
		r.omitted[unwanted].Add(r.rows.Line)
	}
	return r.add(j, wanted)
}

func (r *jobReader) omit(why omission) error {
	r.omitted[why].Add(r.rows.Line)
	return nil
}

// job is the figures of one row.
type job struct {
	time, size, latency, work, held float64
	afterHeaders                    float64
	failed                          bool
}

func (r *jobReader) job() (j job, err error) {
	var errs [6]error
	var streamed float64
	j.size, errs[0] = r.size.or(0)
	j.latency, errs[1] = r.latency.or(0)
	j.work, errs[2] = r.work.or(0)
	j.held, errs[3] = r.held.or(0)
	streamed, errs[4] = r.streamed.or(0)
	j.failed, errs[5] = r.timedOut.or(false)
	if err = cmp.Or(errs[:]...); err != nil {
		return j, err
	}
	if j.latency < 0 {
		if j.latency, err = r.span(); err != nil {
			return j, err
		}
	}
	j.held = max(0, j.held)
	if j.work < 0 { // it timed out
		j.work = max(0, j.latency-j.held)
	} else {
		j.afterHeaders = max(0, streamed-j.work)
	}
	if r.status != absent {
		status := r.rows.Text(r.status)
		j.failed = j.failed || len(status) == 3 && status >= "500"
	}
	j.time, err = r.clock.Read() // last, since the clock counts the rows that it has read
	return j, err
}

// span returns the seconds from a request's start to its end.
func (r *jobReader) span() (float64, error) {
	opened, errOpened := time.Parse(time.RFC3339Nano, r.rows.Text(r.opened))
	closed, errClosed := time.Parse(time.RFC3339Nano, r.rows.Text(r.closed))
	if errOpened != nil || errClosed != nil || closed.Before(opened) {
		return 0, r.rows.Errorf(r.closed, "the request has no duration, and its end is no time after its start")
	}
	return closed.Sub(opened).Seconds(), nil
}

func (r *jobReader) add(j job, wanted bool) error {
	if err := r.times.add(j.time); err != nil {
		return err
	}
	r.sizes.addIf(r.size != nil, j.size)
	r.latencies.addIf(r.latency != nil, j.latency)
	r.works.addIf(r.work != nil, j.work)
	r.helds.addIf(r.held != nil, j.held)
	r.failed.addIf(r.status != absent, j.failed)
	r.unwanted.addIf(r.keepsUnwanted, !wanted)
	if wanted {
		r.afterHeaders += int64(min(j.afterHeaders, 1e6) * 1e6)
	} else {
		r.keys.addIf(r.keys.selected != absent, noLabel)
		r.classes.addIf(r.classes.selected != absent, noLabel)
	}
	for _, l := range r.labels() {
		if l.selected == absent || !wanted && (l == &r.keys || l == &r.classes) {
			continue
		}
		text := r.rows.Text(l.selected)
		if text == "" && l != &r.pools {
			return r.rows.Errorf(l.selected, "there is no value for the %s; to leave such rows out, add where: %s != nil", l.key, l.name)
		}
		if !l.put(text) {
			return r.rows.Errorf(l.selected, "the %s has more values than the limit of %d", l.key, l.most)
		}
	}
	return nil
}

func (r *jobReader) fail(key string, err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("%s: %w", key, err)
	}
}

func (r *jobReader) column(key, name string) int {
	if name == "" {
		return absent
	}
	selected, err := r.rows.Select(name)
	r.fail(key, err)
	return selected
}

func (r *jobReader) condition(key, text string) cell[bool] {
	if text == "" {
		return nil
	}
	holds, err := formula.Condition(text, r.params, r.rows)
	r.fail(key, err)
	return holds
}

// filled is a condition of a layout, in which a lone column must have a value.
func (r *jobReader) filled(text string) cell[bool] {
	if text == "" || strings.Contains(text, " ") {
		return r.condition("format", text)
	}
	selected := r.column("format", text)
	return func() (bool, error) { return r.rows.Text(selected) != "", nil }
}

func (r *jobReader) amount(key, expression, unit string, optional bool) cell[float64] {
	if expression == "" {
		return nil
	}
	read, err := amount{key, expression, unit, optional}.reader(r.rows, r.params)
	r.fail(key, err)
	return read
}

// amount is a size or a duration that each row has: a column, or an expression of columns.
type amount struct {
	what, expression, unit string
	// optional is set if a row may lack it, by an empty or negative cell or a negative result. It then reads as -1.
	optional bool
}

// reader returns a reader of the amount in seconds. A lone column's cells may carry their own units.
func (a amount) reader(rows *table.Scanner, params formula.Params) (cell[float64], error) {
	names := []string{a.expression}
	var evaluate func([]float64) float64
	if !rows.Has(a.expression) {
		f, err := formula.CompileColumns(a.expression, params, rows.Has)
		if err != nil {
			return nil, fmt.Errorf("%q is no column, and %w", a.expression, err)
		}
		names, evaluate = f.Names, f.Evaluator()
	}
	columns, values := make([]int, len(names)), make([]float64, len(names))
	for i, name := range names {
		var err error
		if columns[i], err = rows.Select(name); err != nil {
			return nil, err
		}
	}
	seconds := func() (float64, error) { return rows.Seconds(columns[0], a.unit) }
	if !slices.Equal(names, []string{a.expression}) {
		seconds = func() (x float64, err error) {
			for i, column := range columns {
				if values[i], err = rows.Number(column); err != nil {
					return 0, err
				}
			}
			if a.optional && slices.ContainsFunc(values, math.Signbit) {
				return -1, nil
			}
			return evaluate(values) / table.PerSecond(a.unit), nil
		}
	}
	empty := func(column int) bool { return rows.Text(column) == "" }
	return func() (float64, error) {
		if a.optional && slices.ContainsFunc(columns, empty) {
			return -1, nil
		}
		x, err := seconds()
		switch {
		case err != nil:
			return 0, err
		case x < 0 && a.optional:
			return -1, nil
		case x < 0 || x > limit.Scale || math.IsNaN(x):
			return 0, fmt.Errorf("line %d, column %s: the %s is %v, and must be from 0 to %g", rows.Line, a.expression, a.what, x, limit.Scale)
		}
		return x, nil
	}, nil
}
