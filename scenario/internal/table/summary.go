package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lbsim/lbsim/result"
)

// summaryKind is how surely a label marks its row as a summary of others.
type summaryKind int

const (
	noSummary summaryKind = iota
	statistic             // such as "Mean" or "East Total", which may also name an operation or a film
	total
)

type label struct {
	kind summaryKind
	text string
}

func wordKind(word string) summaryKind {
	switch word {
	case "total", "totals", "subtotal", "subtotals", "sub-total", "sub total", "grand total", "grand totals",
		"gesamt", "gesamtsumme", "gesamtergebnis", "summe", "zwischensumme", "totale", "totaal", "totalt", "totaux",
		"sous-total", "total général", "total general", "итого", "всего", "合计", "总计", "小计", "合計", "総計", "小計":
		return total
	case "sum", "sums", "average", "averages", "avg", "mean", "median", "min", "minimum", "max", "maximum", "count",
		"std", "stdev", "stddev", "variance", "overall", "summary",
		"mittelwert", "durchschnitt", "ergebnis", "somme", "moyenne", "suma", "promedio", "平均":
		return statistic
	}
	return noSummary
}

// labelOf returns the cell that could mark a row as a summary, if it has one.
func labelOf(record []string) label {
	const longest = 60
	before, wordsBefore := 0, false // of the filled cells
	for i, cell := range record {
		cell = strings.TrimSpace(cell)
		if cell == "" {
			continue
		}
		first, _ := utf8.DecodeRuneInString(cell)
		last, _ := utf8.DecodeLastRuneInString(cell)
		figure := unicode.IsDigit(first)
		switch {
		case len(cell) > longest, figure && !unicode.IsLower(last): // "2024 Total" is no figure
		case wordsBefore:
			if strings.EqualFold(cell, "total") || strings.EqualFold(cell, "subtotal") {
				return label{statistic, cell} // as in a pivot table's "East, Total"
			}
		default:
			kind := kindOf(cell)
			// A label on a line of its own may have its figure on the next, which must not pass for data.
			alone := kind != noSummary && before == 0 && !slices.ContainsFunc(record[i+1:], filled) && !strings.ContainsAny(cell, "0123456789")
			if !alone && (kind == total || kind == statistic && before == 0) {
				return label{kind, cell}
			}
		}
		before++
		wordsBefore = wordsBefore || !figure
	}
	return label{}
}

// isCode reports whether a cell is one word with a digit, a slash or an underscore, as most text in a log is.
func isCode(cell string) bool {
	for i := range len(cell) {
		if c := cell[i]; isDigit(c) || c == '/' || c == '_' {
			return !strings.Contains(cell, " ")
		}
	}
	return false
}

func kindOf(cell string) summaryKind {
	if isCode(cell) {
		return noSummary
	}
	const ornaments = " :.*=-#()[]"
	text := strings.ToLower(strings.Trim(cell, ornaments))
	first, _, several := strings.Cut(text, " ")
	if kind := wordKind(text); kind != noSummary || !several {
		return kind
	}
	last := text[strings.LastIndexByte(text, ' ')+1:]
	return min(statistic, max(wordKind(strings.Trim(first, ornaments)), wordKind(strings.Trim(last, ornaments))))
}

// tally adds up the numbers of a column.
type tally struct{ sum, count float64 }

func (t *tally) add(x float64) { t.sum, t.count = t.sum+x, t.count+1 }

// gives reports whether x is the sum or the mean, as rounded for a report.
func (t *tally) gives(x float64) bool {
	near := func(y float64) bool { return math.Abs(x-y) <= 0.005*math.Abs(y) }
	return t.count > 0 && (near(t.sum) || near(t.sum/t.count))
}

// mostSummaries is how many may stand together. A longer run of labelled rows is data.
const mostSummaries = 20

type labelledRow struct {
	label
	line  int
	cells []string
}

// sieve passes on the rows of data, and leaves out summaries. It holds labelled
// rows back until it sees what follows them.
type sieve struct {
	scanner *Scanner
	row     func() error

	held          []labelledRow
	names         map[string]bool // labels that have turned out to name data
	anyData       bool
	leftOut, kept rowList
}

func newSieve(s *Scanner, row func() error) *sieve {
	return &sieve{scanner: s, row: row, names: map[string]bool{}}
}

// take deals with the scanner's current row.
func (v *sieve) take() error {
	s := v.scanner
	s.cutCells()
	if s.label.kind == noSummary && len(v.held) == 0 {
		v.anyData = true
		return v.row()
	}
	current := labelledRow{s.label, s.Line, slices.Clone(s.cells)}
	if current.kind != noSummary {
		v.held = append(v.held, current)
		if len(v.held) <= mostSummaries {
			return nil
		}
		return v.release(func(labelledRow) bool { return false })
	}
	if err := v.release(v.isSummary); err != nil {
		return err
	}
	return v.pass(current)
}

// finish deals with the rows at the foot of the file, where a label needs no more proof.
func (v *sieve) finish() error {
	belowData := v.anyData
	err := v.release(func(r labelledRow) bool { return belowData && !v.names[r.text] })
	if v.leftOut.count > 0 {
		v.scanner.warn(result.RowsLeftOut, "left out as a summary of other rows: %s; if that is data, change the label", v.leftOut)
	}
	if v.kept.count > 0 {
		v.scanner.warn(result.FileDoubted, "read as data, though labelled like a summary: %s; if that is one, remove the row", v.kept)
	}
	return err
}

// isSummary judges a labelled row that has data below it.
func (v *sieve) isSummary(r labelledRow) bool {
	if v.names[r.text] {
		return false
	}
	if r.kind == total {
		return true
	}
	trial := Scanner{} // so that a summary's cells say nothing of the file's decimal mark
	for i, cell := range r.cells {
		if cell == "" || cell == r.text {
			return true
		}
		text, _ := trial.decimal(cell)
		x, err := strconv.ParseFloat(text, 64)
		if err == nil && v.scanner.tallies[i].gives(x) {
			return true
		}
	}
	return false
}

// release passes on the held rows that are not summaries.
func (v *sieve) release(isSummary func(labelledRow) bool) error {
	before := v.leftOut.count
	for _, r := range v.held {
		if isSummary(r) {
			v.leftOut.add(r)
			continue
		}
		v.kept.add(r)
		if len(v.names) < 1000 { // labels may all differ
			v.names[r.text] = true
		}
		if err := v.pass(r); err != nil {
			return err
		}
	}
	if v.leftOut.count > before {
		clear(v.scanner.tallies)
	}
	v.held = v.held[:0]
	return nil
}

// pass makes r the scanner's current row, and hands it on.
func (v *sieve) pass(r labelledRow) error {
	v.anyData, v.scanner.Line = true, r.line
	copy(v.scanner.cells, r.cells)
	return v.row()
}

// rowList names the first few of some rows.
type rowList struct {
	first []string
	count int
}

func (l *rowList) add(r labelledRow) {
	l.count++
	if l.count <= 3 {
		l.first = append(l.first, fmt.Sprintf("%q on line %d", r.text, r.line))
	}
}

func (l rowList) String() string {
	text := strings.Join(l.first, ", ")
	if l.count > len(l.first) {
		text += fmt.Sprintf(" and %d more", l.count-len(l.first))
	}
	return text
}
