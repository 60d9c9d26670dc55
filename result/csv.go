package result

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lbsim/lbsim/internal/words"
)

// WriteCSV writes the rows, with a column for each swept key and each field of a row.
// The cases of a sweep that have no plan follow, with the reason in the column no_answer.
// The last column, label, has the case and the figure in words.
func (r *Result) WriteCSV(w io.Writer) error {
	var swept Case
	if len(r.Rows) > 0 {
		swept = r.Rows[0].Case
	}
	var record []string
	for _, s := range swept {
		record = append(record, inert(s.Key))
	}
	record = append(record, "metric", "group", "level", "time", "method", "value", "stderr", "low", "high", "sd")
	extras := r.Rows.extraColumns()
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
	for _, m := range r.members() {
		names = append(names, slices.Repeat([]string{m.name}, len(m.rows))...)
	}
	for i, row := range r.Rows {
		record = row.Case.cells(record[:len(swept)])
		record = append(record, inert(string(row.Metric)), inert(row.Group), ordinal(row.Level), row.Time.String(), inert(string(row.Method)),
			Some(row.Value).String(), row.StdErr.String(), row.Low.String(), row.High.String(), row.SD.String())
		for _, c := range extras {
			record = append(record, c.cell(row))
		}
		if r.Plans != nil {
			record = append(record, "")
		}
		label := r.phrase(row.Key)
		if names[i] != "" {
			label = names[i] + ": " + label
		}
		record = append(record, inert(label))
		if err := out.Write(record); err != nil {
			return err
		}
	}
	for _, p := range r.Plans {
		if p.Verdict == Pass {
			continue
		}
		record = append(p.Case.cells(record[:columns-2]), inert(p.Reason), inert(words.Case(p.Case)))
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
	cell  func(Row) string
}

func (rows Rows) extraColumns() []extraColumn {
	return slices.DeleteFunc([]extraColumn{
		{"threshold", func(row Row) string { return row.Threshold.String() }},
		{"position", func(row Row) string { return ordinal(row.Position) }},
		{"error", func(row Row) string { return row.Error.String() }},
		{"far", func(row Row) string {
			if row.Far {
				return "true"
			}
			return ""
		}},
	}, func(c extraColumn) bool {
		return !slices.ContainsFunc(rows, func(row Row) bool { return c.cell(row) != "" })
	})
}

// ordinal returns a number that counts from 1, or "" for none.
func ordinal(n int) string {
	if n <= 0 {
		return ""
	}
	return strconv.Itoa(n)
}

// cells fills a record with the case's values, and leaves the rest of it empty.
func (c Case) cells(record []string) []string {
	clear(record)
	for i, s := range c[:min(len(c), len(record))] {
		record[i] = s.Text()
		if _, notNumber := strconv.ParseFloat(string(s.Value), 64); notNumber != nil {
			record[i] = inert(record[i])
		}
	}
	return record
}

// formulaSigns begin a formula. Spreadsheets take the full-width and small forms too.
const formulaSigns = "=+-@＝＋－＠﹦﹢﹣﹫"

// inert makes text visible, and puts an apostrophe before what a spreadsheet would run as a
// formula. Where the comma is the decimal mark, a spreadsheet begins a cell at each semicolon.
func inert(text string) string {
	skipped := func(r rune) bool { return r == '"' || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }
	cells := strings.Split(words.Visible(text), ";")
	for i, cell := range cells {
		if strings.IndexAny(strings.TrimLeftFunc(cell, skipped), formulaSigns) == 0 {
			cells[i] = "'" + cell
		}
	}
	return strings.Join(cells, ";")
}
