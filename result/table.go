package result

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// What a table shows of the tails, so that it stays readable.
const (
	rarestShown  = 1e-6
	nearlyAll    = 0.99 // servers with many slots have a long run of such levels, which say little
	levelsShown  = 12   // after that run, and beyond them the powers of two
	fewSections  = 6    // cases × times; with more, only the figures of the whole farm
	levelsOfMany = 2
)

// line is the rows of one figure, side by side.
type line struct {
	setting Case
	key     Key
	rows    []Row
	verdict Verdict
	skipped string // why the case has no figures
}

// WriteTable writes the result for people to read: a line for each figure, with a
// column for each method. It leaves out rare levels, and says so. The layout may
// change between releases; programs should read JSON or CSV.
func (r *Result) WriteTable(w io.Writer) error {
	lines, hidden := r.lines()
	out := bufio.NewWriter(w)
	if len(lines) > 0 {
		writeAligned(out, lines)
	}
	for _, text := range r.footer(hidden) {
		_, _ = fmt.Fprintln(out, printable(text))
	}
	return out.Flush()
}

// writeAligned makes every cell twice, first for its width, since a tabwriter would
// hold a long table in memory.
func writeAligned(out *bufio.Writer, lines []line) {
	columns := columnsOf(lines)
	widths := make([]int, len(columns))
	for j, c := range columns {
		widths[j] = utf8.RuneCountInString(c.title)
		for i := range lines {
			widths[j] = max(widths[j], utf8.RuneCountInString(c.cell(&lines[i])))
		}
	}
	var text []byte
	write := func(cell func(column) string) {
		text = text[:0]
		for j, c := range columns {
			text = fmt.Appendf(text, "%-*s", widths[j]+2, printable(cell(c)))
		}
		_, _ = out.Write(append(bytes.TrimRight(text, " "), '\n')) // Flush has any error
	}
	write(func(c column) string { return c.title })
	for i := range lines {
		write(func(c column) string { return c.cell(&lines[i]) })
	}
}

// lines returns the lines to show, which share the result's rows, and how many are left out.
func (r *Result) lines() (lines []line, hidden int) {
	type figure struct {
		setting string
		key     Key
	}
	verdicts := map[figure]Verdict{}
	for _, c := range r.Checks {
		verdicts[figure{c.Case.String(), c.Key}] = c.Verdict
	}
	cases, skipped := 0, r.Skipped
	skip := func(upTo int) {
		for ; len(skipped) > 0 && skipped[0].Number <= max(upTo, cases); skipped, cases = skipped[1:], cases+1 {
			lines = append(lines, line{setting: skipped[0].Case, key: Key{Group: All}, skipped: skipped[0].Reason})
		}
	}
	many, setting := r.Rows.sections() > fewSections, ""
	plateau := 0 // the last level of the present tail that nearly all servers reach
	for start, end := 0, 0; start < len(r.Rows); start = end {
		first := &r.Rows[start]
		for end < len(r.Rows) && r.Rows[end].Key == first.Key && r.Rows[end].Case.equal(first.Case) {
			end++
		}
		if start == 0 || !first.Case.equal(r.Rows[start-1].Case) {
			skip(0)
			cases++
			setting = first.Case.String()
		}
		l := line{setting: first.Case, key: first.Key, rows: r.Rows[start:end], verdict: verdicts[figure{setting, first.Key}]}
		if r.Tuning != nil { // the values can be long, and stand below the table
			l.setting = l.setting[:min(1, len(l.setting))]
		}
		if l.key.Metric != Tail || l.key.Level == 1 {
			plateau = 0
		} else if !slices.ContainsFunc(l.rows, func(row Row) bool { return row.Value < nearlyAll }) {
			plateau = l.key.Level
		}
		if l.worthShowing(many, plateau) {
			lines = append(lines, l)
		} else {
			hidden++
		}
	}
	skip(math.MaxInt)
	return lines, hidden
}

// sections counts the stretches of rows that have one case and one time.
func (rows Rows) sections() int {
	count := 0
	for i := range rows {
		if i == 0 || rows[i].Time != rows[i-1].Time || !rows[i].Case.equal(rows[i-1].Case) {
			count++
		}
	}
	return count
}

func (l *line) worthShowing(many bool, plateau int) bool {
	n := l.key.Level
	switch {
	case l.verdict == Fail:
		return true
	case many && (l.key.Metric == CoverageTail || n > 0 && (l.key.Group != All || n > levelsOfMany)):
		return false
	case l.key.Metric == CoverageTail && l.verdict == Shown, (n == plateau || n > plateau+levelsShown) && n&(n-1) != 0:
		return false
	}
	return n == 0 || slices.ContainsFunc(l.rows, func(row Row) bool { return row.Value >= rarestShown })
}

// ofWindow reports whether the key's time is the end of a window, and not a snapshot.
func (k Key) ofWindow() bool {
	return k.Time.Valid && k.Metric.OfJobs()
}

type column struct {
	title string
	cell  func(*line) string
}

// columnsOf returns the columns in which some line has something to show. It needs at least one line.
func columnsOf(lines []line) (columns []column) {
	// A case with no plan lacks the setting that holds the answer.
	fullest := slices.MaxFunc(lines, func(a, b line) int { return len(a.setting) - len(b.setting) })
	for i, s := range fullest.setting {
		columns = append(columns, column{s.Key, func(l *line) string {
			if i >= len(l.setting) {
				return ""
			}
			return l.setting[i].Text()
		}})
	}
	when := func(ofWindow bool) func(*line) string {
		return func(l *line) string {
			if l.key.ofWindow() != ofWindow {
				return ""
			}
			return digits(l.key.Time, 6)
		}
	}
	columns = append(columns, column{"time", when(false)}, column{"window to", when(true)})
	if slices.ContainsFunc(lines, func(l line) bool { return l.key.Group != All }) {
		columns = append(columns, column{"group", func(l *line) string { return l.key.Group }})
	}
	columns = append(columns, column{"metric", func(l *line) string {
		return Key{Metric: l.key.Metric, Level: l.key.Level, Position: l.key.Position, Threshold: l.key.Threshold}.Label()
	}})
	for _, method := range Methods() {
		add := func(title string, text func(Row) string) {
			columns = append(columns, column{title, func(l *line) string {
				if i := slices.IndexFunc(l.rows, func(row Row) bool { return row.Method == method }); i >= 0 {
					return text(l.rows[i])
				}
				return ""
			}})
		}
		if method == CLT {
			add("clt sd", func(row Row) string { return digits(row.SD, 3) })
			continue
		}
		add(string(method), func(row Row) string { return digits(Some(row.Value), 5) })
		add("95% interval", interval)
	}
	columns = append(columns, column{"check", func(l *line) string { return string(l.verdict) }}, column{"no answer", func(l *line) string { return l.skipped }})
	return slices.DeleteFunc(columns, func(c column) bool {
		for i := range lines {
			if c.cell(&lines[i]) != "" {
				return false
			}
		}
		return true
	})
}

// interval writes a half-width where the interval is even enough for one.
func interval(row Row) string {
	below, above := row.Value-row.Low.Value, row.High.Value-row.Value
	switch {
	case !row.Low.Valid || !row.High.Valid:
		return ""
	case math.Abs(above-below) <= 0.2*above:
		return "± " + digits(Some(max(above, below)), 2)
	}
	return digits(row.Low, 4) + " to " + digits(row.High, 4)
}

func digits(x Optional, n int) string {
	if !x.Valid {
		return ""
	}
	return strconv.FormatFloat(x.Value, 'g', n, 64)
}

// printable keeps control characters in a name from breaking the table or the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
