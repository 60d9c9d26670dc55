package scenario

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/table"
)

// jobReader gathers the columns of a trace. After the first error it sets up no more.
type jobReader struct {
	rows    *table.Scanner
	params  formula.Params
	clock   *table.Clock
	filters []*filter
	figures []*figureColumn // the first has the times
	labels  []*labelColumn
	err     error
}

// figureColumn has a number for each job.
type figureColumn struct {
	column[float64]
	read func() (float64, error) // of the current row
	into *[]float64
}

// labelColumn has a text for each job. The texts are numbered as they come.
type labelColumn struct {
	column[int32]
	key, name      string // in the scenario, and in the file
	selected, most int
	numbers        map[string]int32
	into           *[]int32
}

// filter leaves out the rows for which a condition does not hold.
type filter struct {
	holds   func() (bool, error)
	what    string
	omitted table.Omitted
}

// newJobReader selects the columns of a trace, which take will put in d. It also returns the numbers of the classes.
func newJobReader(rows *table.Scanner, k traceKeys, d *data) (*jobReader, map[string]int32) {
	selected, err := rows.Select(k.time)
	if err != nil {
		return &jobReader{err: err}, nil
	}
	r := &jobReader{rows: rows, params: k.params, clock: rows.Clock(selected, k.unit, k.timeFormat)}
	const unserved = "request(s) that reached no server"
	r.keep("format", k.served, unserved)
	r.keep("where", k.where, "row(s) for which where does not hold")
	if k.server != "" && k.served == "" {
		r.keep("server", "`"+k.server+"` != nil", unserved)
	}
	r.figures = []*figureColumn{{read: r.clock.Read, into: &d.times}}
	r.amounts("size", k.size, &d.sizes)
	r.amounts("latency", k.latency, &d.latencies)
	if k.size == "" && k.latency != "" {
		r.amounts("latency", k.held, &d.held)
		r.label("server", k.server, limit.ListedServers, &d.servers)
	}
	r.label("key", k.key, limit.Keys, &d.keys)
	return r, r.label("class", k.class, limit.Classes, &d.classes)
}

// readJobs reads the rows that are jobs, in the order of the file. Their times are stamps in nanoseconds.
func (d *data) readJobs(rows *table.Scanner, k traceKeys) error {
	blank := rows.Fork()
	r, classes := newJobReader(rows, k, d)
	if r.err != nil {
		return r.err
	}
	gather := func(fork *table.Scanner) table.Gatherer {
		piece, _ := newJobReader(fork, k, new(data))
		return pieceReader{piece, r}
	}
	if err := rows.EachInPieces(r.read, table.Split{Size: k.pieceSize, Blank: blank, Gather: gather}); err != nil {
		return err
	}
	r.take()
	d.rows, d.classNumbers, d.unitless = len(d.times), classes, r.clock.Unitless()
	omissions := r.omissions()
	switch {
	case d.rows == 0 && omissions == "":
		return errors.New("it has a header and no rows")
	case d.rows == 0:
		return errors.New("no job is left: it has only " + omissions)
	case omissions != "":
		d.tell(result.RowsLeftOut.Note("read %d job(s), and left out %s", d.rows, omissions))
	}
	if rows.Unmatched.Count > d.rows {
		d.tell(result.RowsLeftOut.Warning("most lines do not match, and are left out: see whether line %d is a request that the format or pattern should fit", rows.Unmatched.First))
	}
	return r.clock.Settle(d.times)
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
	for _, c := range r.figures {
		x, err := c.read()
		if err == nil {
			err = c.add(x)
		}
		if err != nil {
			return err
		}
	}
	for _, l := range r.labels {
		if err := l.read(r.rows); err != nil {
			return err
		}
	}
	return nil
}

// take hands over the columns.
func (r *jobReader) take() {
	for _, c := range r.figures {
		*c.into = c.take()
	}
	for _, l := range r.labels {
		*l.into = l.take()
	}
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

func (r *jobReader) amounts(key, expression string, into *[]float64) {
	if expression == "" {
		return
	}
	read, err := amountReader(r.rows, r.params, key, expression)
	r.fail(key, err)
	r.figures = append(r.figures, &figureColumn{read: read, into: into})
}

// label selects a column of texts, and returns the map that will hold their numbers.
func (r *jobReader) label(key, name string, most int, into *[]int32) map[string]int32 {
	if name == "" {
		return nil
	}
	selected, err := r.rows.Select(name)
	r.fail(key, err)
	l := &labelColumn{key: key, name: name, selected: selected, most: most, numbers: map[string]int32{}, into: into}
	r.labels = append(r.labels, l)
	return l.numbers
}

func (l *labelColumn) read(rows *table.Scanner) error {
	text := rows.Text(l.selected)
	number, known := l.numbers[text]
	switch {
	case known:
	case text == "":
		return rows.Errorf(l.selected, "there is no value for the %s; to leave such rows out, add where: %s != nil", l.key, l.name)
	case len(l.numbers) == l.most:
		return rows.Errorf(l.selected, "the %s has more values than the limit of %d", l.key, l.most)
	default:
		number = l.number(strings.Clone(text)) // or it would hold its whole line
	}
	return l.add(number)
}

// number gives a new text the next number.
func (l *labelColumn) number(text string) int32 {
	number := int32(len(l.numbers))
	l.numbers[text] = number
	return number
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
