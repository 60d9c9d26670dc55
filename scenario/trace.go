package scenario

import (
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/table"
	"github.com/lbsim/lbsim/sim"
)

func trace(v value) *sim.Trace {
	v.only("file", "time", "size", "time_unit", "speedup")
	time, size := v.key("time").text(), optional(v.key("size"), value.text)
	unit := optional(v.key("time_unit"), func(v value) string { return v.choice(table.Units()...) })
	speedup := v.key("speedup").or("1").positive()
	d := load(v, time, func(rows *table.Scanner, d *data) error {
		if err := d.readTrace(rows, time, unit, size); err != nil {
			return err
		}
		d.order()
		for i, first := 0, d.times[0]; i < len(d.times); i++ {
			d.times[i] = (d.times[i] - first) / 1e9 / speedup
		}
		return nil
	})
	return &sim.Trace{Times: d.times, Sizes: d.sizes}
}

func (d *data) readTrace(rows *table.Scanner, time, unit, size string) error {
	selected, err := rows.Select(time)
	if err != nil {
		return err
	}
	clock := rows.Clock(selected, unit)
	var sizeOf func() (float64, error)
	if size != "" {
		if sizeOf, err = sizeReader(rows, size); err != nil {
			return fmt.Errorf("size: %w", err)
		}
	}
	var times, sizes column
	err = rows.Each(func() error {
		at, err := clock.Read()
		if err == nil && sizeOf != nil {
			var work float64
			work, err = sizeOf()
			if err == nil {
				err = sizes.add(work)
			}
		}
		if err != nil {
			return err
		}
		return times.add(at)
	})
	if err == nil && times.length == 0 {
		return errors.New("it has a header and no rows")
	}
	d.rows = times.length
	d.times, d.sizes = times.take(), sizes.take()
	return err
}

// sizeReader returns a reader of each row's size, which is a column or an expression of columns.
func sizeReader(rows *table.Scanner, size string) (func() (float64, error), error) {
	names, evaluate := []string{size}, func(values []float64) float64 { return values[0] }
	if !rows.Has(size) {
		f, err := formula.Compile(size)
		if err != nil {
			return nil, fmt.Errorf("%q is no column, and %w", size, err)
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
			return 0, fmt.Errorf("line %d, column %s: the size is %v, and must be from 0 to %g", rows.Line, size, x, limit.Scale)
		}
		return x, nil
	}, nil
}

// order sorts the jobs by time. Those of one time keep the order of the file.
func (d *data) order() {
	if slices.IsSorted(d.times) {
		return
	}
	rows := make([]int32, len(d.times))
	for i := range rows {
		rows[i] = int32(i)
	}
	sort.Sort(byTime{d, rows})
}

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
