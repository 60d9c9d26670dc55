package result

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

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
	thresholds := slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Threshold.Valid })
	if thresholds {
		record = append(record, "threshold")
	}
	positions := slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Position > 0 })
	if positions {
		record = append(record, "position")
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
		record = append(record, string(row.Metric), inert(row.Group), ordinal(row.Level), row.Time.String(), string(row.Method),
			Some(row.Value).String(), row.StdErr.String(), row.Low.String(), row.High.String(), row.SD.String())
		if thresholds {
			record = append(record, row.Threshold.String())
		}
		if positions {
			record = append(record, ordinal(row.Position))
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
		if strings.HasPrefix(string(s.Value), `"`) {
			record[i] = inert(record[i])
		}
	}
	return record
}

// inert puts an apostrophe before text that a spreadsheet would run as a formula.
func inert(text string) string {
	if text != "" && strings.ContainsAny(text[:1], "=+-@\t\r") {
		return "'" + text
	}
	return text
}
