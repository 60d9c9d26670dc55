package table

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// WriteCSV writes the rows, with a column for each swept key and each field of a row.
// The cases of a sweep that have no plan follow, with the reason in the column no_answer.
// The last column, label, has the case and the figure in words.
func WriteCSV(w io.Writer, r *result.Result) error {
	var swept result.Case
	if len(r.Rows) > 0 {
		swept = r.Rows[0].Case
	}
	var record []string
	for _, s := range swept {
		record = append(record, visible.Inert(s.Key))
	}
	record = append(record, "metric", "group", "level", "time", "method", "value", "stderr", "low", "high", "sd")
	extras := extraColumns(r.Rows)
	for _, c := range extras {
		record = append(record, c.title)
	}
	if r.Plans != nil {
		record = append(record, "no_answer")
	}
	record = append(record, "label")
	columns := len(record)
	out := csv.NewWriter(w)
	if err := out.Write(record); err != nil {
		return err
	}
	var names []string // of each row's case
	cases := r.Cases()
	for i, name := range words.Members(cases) {
		names = append(names, slices.Repeat([]string{name}, len(cases[i].Rows))...)
	}
	for i, row := range r.Rows {
		record = settings(row.Case, record[:len(swept)])
		record = append(record, visible.Inert(string(row.Metric)), visible.Inert(row.Group), ordinal(row.Level), row.Time.String(), visible.Inert(string(row.Method)),
			result.Some(row.Value).String(), row.StdErr.String(), row.Low.String(), row.High.String(), row.SD.String())
		for _, c := range extras {
			record = append(record, c.cell(row))
		}
		if r.Plans != nil {
			record = append(record, "")
		}
		label := words.Phrase(row.Key, r.TimeUnit)
		if names[i] != "" {
			label = names[i] + ": " + label
		}
		record = append(record, visible.Inert(label))
		if err := out.Write(record); err != nil {
			return err
		}
	}
	for _, p := range r.Plans {
		if p.Verdict == result.Pass {
			continue
		}
		record = append(settings(p.Case, record[:columns-2]), visible.Inert(p.Reason), visible.Inert(words.Case(p.Case)))
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// extraColumn is one that a file has only if some row fills it.
type extraColumn struct {
	title string
	cell  func(result.Row) string
}

func extraColumns(rows result.Rows) []extraColumn {
	return slices.DeleteFunc([]extraColumn{
		{"threshold", func(row result.Row) string { return row.Threshold.String() }},
		{"position", func(row result.Row) string { return ordinal(row.Position) }},
		{"error", func(row result.Row) string { return row.Error.String() }},
		{"far", func(row result.Row) string {
			if row.Far {
				return "true"
			}
			return ""
		}},
	}, func(c extraColumn) bool {
		return !slices.ContainsFunc(rows, func(row result.Row) bool { return c.cell(row) != "" })
	})
}

// ordinal returns a number that counts from 1, or "" for none.
func ordinal(n int) string {
	if n <= 0 {
		return ""
	}
	return strconv.Itoa(n)
}

// settings fills a record with the case's values, and leaves the rest of it empty.
func settings(c result.Case, record []string) []string {
	clear(record)
	for i, s := range c[:min(len(c), len(record))] {
		record[i] = s.Text()
		if _, notNumber := strconv.ParseFloat(string(s.Value), 64); notNumber != nil {
			record[i] = visible.Inert(record[i])
		}
	}
	return record
}
