package scenario

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/table"
)

// jobReader gathers the columns of a trace. After the first error it sets up no more.
type jobReader struct {
	rows    *table.Scanner
	params  formula.Params
	filters []*filter
	readers []func() error // each takes its cell of the current row
	takers  []func()       // each hands over its column at the end
	err     error
}

// filter leaves out the rows for which a condition does not hold.
type filter struct {
	holds   func() (bool, error)
	what    string
	omitted table.Omitted
}

// readJobs reads the rows that are jobs, in the order of the file. Their times are stamps in nanoseconds.
func (d *data) readJobs(rows *table.Scanner, k traceKeys) error {
	selected, err := rows.Select(k.time)
	if err != nil {
		return err
	}
	clock := rows.Clock(selected, k.unit, k.timeFormat)
	r := &jobReader{rows: rows, params: k.params}
	const unserved = "request(s) that reached no server"
	r.keep("format", k.served, unserved)
	r.keep("where", k.where, "row(s) for which where does not hold")
	if k.server != "" && k.served == "" {
		r.keep("server", "`"+k.server+"` != nil", unserved)
	}
	gather(r, &d.times, clock.Read)
	r.amounts("size", k.size, &d.sizes)
	r.amounts("latency", k.latency, &d.latencies)
	if k.size == "" && k.latency != "" {
		r.amounts("latency", k.held, &d.held)
		r.labels("server", k.server, limit.ListedServers, &d.servers)
	}
	r.labels("key", k.key, limit.Keys, &d.keys)
	classes := r.labels("class", k.class, limit.Classes, &d.classes)
	if r.err != nil {
		return r.err
	}
	if err := rows.Each(r.read); err != nil {
		return err
	}
	for _, take := range r.takers {
		take()
	}
	d.rows, d.classNumbers, d.unitless = len(d.times), classes, clock.Unitless()
	omissions := r.omissions()
	switch {
	case d.rows == 0 && omissions == "":
		return errors.New("it has a header and no rows")
	case d.rows == 0:
		return errors.New("no job is left: it has only " + omissions)
	case omissions != "":
		d.notef("read %d job(s), and left out %s", d.rows, omissions)
	}
	if rows.Unmatched.Count > d.rows {
		d.warnf("most lines do not match, and are left out: see whether line %d is a request that the format or pattern should fit", rows.Unmatched.First)
	}
	return clock.Settle(d.times)
}

func (r *jobReader) read() error {
	for _, f := range r.filters {
		holds, err := f.holds()
		if err != nil {
			return err
		}
		if !holds {
			f.omitted.Add(r.rows.Line)
			return nil
		}
	}
	for _, read := range r.readers {
		if err := read(); err != nil {
			return err
		}
	}
	return nil
}

func (r *jobReader) omissions() string {
	var parts []string
	for _, f := range append([]*filter{{what: "line(s) that do not match", omitted: r.rows.Unmatched}}, r.filters...) {
		if f.omitted.Count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s (first on line %d)", f.omitted.Count, f.what, f.omitted.First))
		}
	}
	return strings.Join(parts, ", ")
}

func (r *jobReader) fail(key string, err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("%s: %w", key, err)
	}
}

func (r *jobReader) keep(key, condition, what string) {
	if condition == "" {
		return
	}
	holds, err := formula.Condition(condition, r.params, r.rows)
	r.fail(key, err)
	r.filters = append(r.filters, &filter{holds: holds, what: what})
}

func gather[T int32 | float64](r *jobReader, into *[]T, read func() (T, error)) {
	var values column[T]
	r.readers = append(r.readers, func() error {
		x, err := read()
		if err != nil {
			return err
		}
		return values.add(x)
	})
	r.takers = append(r.takers, func() { *into = values.take() })
}

func (r *jobReader) amounts(key, expression string, into *[]float64) {
	if expression == "" {
		return
	}
	read, err := amountReader(r.rows, r.params, key, expression)
	r.fail(key, err)
	gather(r, into, read)
}

// labels numbers the values of a column as they come, and returns the map that will hold them.
func (r *jobReader) labels(key, name string, most int, into *[]int32) map[string]int32 {
	if name == "" {
		return nil
	}
	selected, err := r.rows.Select(name)
	r.fail(key, err)
	numbers := map[string]int32{}
	gather(r, into, func() (int32, error) {
		text := r.rows.Text(selected)
		number, known := numbers[text]
		switch {
		case known:
			return number, nil
		case text == "":
			return 0, r.rows.Errorf(selected, "there is no value for the %s; to leave such rows out, add where: %s != nil", key, name)
		case len(numbers) == most:
			return 0, r.rows.Errorf(selected, "the %s has more values than the limit of %d", key, most)
		}
		number = int32(len(numbers))
		numbers[strings.Clone(text)] = number // or it would hold its whole line
		return number, nil
	})
	return numbers
}

// amountReader returns a reader of each row's size or latency, which is a column or an expression of columns.
func amountReader(rows *table.Scanner, params formula.Params, what, expression string) (func() (float64, error), error) {
	names, evaluate := []string{expression}, func(values []float64) float64 { return values[0] }
	if !rows.Has(expression) {
		f, err := formula.CompileColumns(expression, params, rows.Has)
		if err != nil {
			return nil, fmt.Errorf("%q is no column, and %w", expression, err)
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
	return func() (x float64, err error) {
		for i, column := range columns {
			values[i], err = rows.Number(column)
			if err != nil {
				return 0, err
			}
		}
		x = evaluate(values)
		if !(x >= 0 && x <= limit.Scale) {
			return 0, fmt.Errorf("line %d, column %s: the %s is %v, and must be from 0 to %g", rows.Line, expression, what, x, limit.Scale)
		}
		return x, nil
	}, nil
}
