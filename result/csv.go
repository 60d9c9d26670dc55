package result

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"
)

// WriteCSV writes the rows, with a column for each swept key and each field of a row.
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
	out := csv.NewWriter(w)
	if err := out.Write(record); err != nil {
		return err
	}
	for _, row := range r.Rows {
		record = record[:len(swept)]
		clear(record)
		for i, s := range row.Case[:min(len(row.Case), len(swept))] {
			record[i] = s.Text()
			if strings.HasPrefix(string(s.Value), `"`) {
				record[i] = inert(record[i])
			}
		}
		level := ""
		if row.Level > 0 {
			level = strconv.Itoa(row.Level)
		}
		record = append(record, string(row.Metric), inert(row.Group), level, row.Time.String(), string(row.Method),
			Some(row.Value).String(), row.StdErr.String(), row.Low.String(), row.High.String(), row.SD.String())
		if thresholds {
			record = append(record, row.Threshold.String())
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// inert puts an apostrophe before text that a spreadsheet would run as a formula.
func inert(text string) string {
	if text != "" && strings.ContainsAny(text[:1], "=+-@\t\r") {
		return "'" + text
	}
	return text
}
