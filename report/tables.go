package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/internal/present"
	"github.com/lbsim/lbsim/result"
)

type table struct {
	Title   string
	Columns []heading
	Rows    [][]cell
	Notes   []string
}

type heading struct {
	Title   string
	Numeric bool
}

type cell struct {
	Text   string
	Aside  string // an interval
	Mark   string // of a difference that is real
	Number string // to sort by
	IsName bool   // of a case or a figure, which needs room on a phone
	Span   int    // the columns of a sentence that stands for them
}

// addParts sets out the answer, the tables and the notes.
func (p *page) addParts() {
	var answer []string
	for _, part := range p.Answer {
		if part.Grid != nil {
			p.Tables = append(p.Tables, p.tableOf(cmp.Or(part.Text, "Answers"), part.Grid, mostRows))
		} else {
			answer = append(answer, part.Text)
		}
	}
	for _, part := range p.Figures {
		switch {
		case part.Grid != nil:
			p.Tables = append(p.Tables, p.tableOf(cmp.Or(part.Text, "Main figures"), part.Grid, mostRows))
		case p.Tables != nil:
			last := &p.Tables[len(p.Tables)-1]
			last.Notes = append(last.Notes, part.Text)
		default:
			p.Notes = append(p.Notes, part.Text)
		}
	}
	for _, part := range p.Footer {
		p.Notes = append(p.Notes, part.Text)
	}
	p.Notes = p.firstLines(p.Notes, "notes")
	p.Headline = "There are no figures."
	if len(p.Tables) > 0 {
		p.Headline = "The figures are in the tables below."
	}
	if len(answer) > 0 {
		p.Headline, p.Details = answer[0], p.firstLines(answer[1:], "reasons")
	}
}

// addEverything adds every figure, for the reader to unfold.
func (p *page) addEverything(res *result.Result) {
	if len(res.Rows) > mostFigures {
		p.leaveOut("The list of all %d figures, which is in the JSON and CSV output.", len(res.Rows))
		return
	}
	for _, part := range present.Of(res, present.Full).Everything {
		p.Unfolded = append(p.Unfolded, p.tableOf(part.Text, part.Grid, mostFigures))
	}
}

func (p *page) tableOf(title string, g *present.Grid, most int) table {
	t := table{Title: title}
	for _, c := range slices.Concat(g.Labels, g.Columns) {
		t.Columns = append(t.Columns, heading{Title: c.Title})
	}
	for i := range min(g.Rows, most) {
		t.Rows = append(t.Rows, rowOf(g, i))
	}
	if g.Rows > most {
		p.leaveOut("%d more rows of the table “%s”, which are in the JSON and CSV output.", g.Rows-most, title)
	}
	for j := range t.Columns {
		t.Columns[j].Numeric = slices.ContainsFunc(t.Rows, func(row []cell) bool { return j < len(row) && row[j].Number != "" })
	}
	return t
}

func rowOf(g *present.Grid, i int) (row []cell) {
	for j, c := range g.Labels {
		label := cell{Text: c.Cell(i)}
		if isNumber(label.Text) {
			label.Number = label.Text
		} else {
			label.IsName = j == len(g.Labels)-1 // the others are short
		}
		row = append(row, label)
	}
	if g.Instead != nil && g.Instead(i) != "" {
		return append(row, cell{Text: g.Instead(i), Span: len(g.Columns)})
	}
	for _, c := range g.Columns {
		row = append(row, figureCell(c.Cell(i)))
	}
	return row
}

// figureCell takes apart a text such as "2.61 ± 0.03 ▼".
func figureCell(text string) cell {
	figure, isBound := strings.CutPrefix(text, "< ")
	number, rest, _ := strings.Cut(figure, " ")
	if number == "infinite" {
		return cell{Text: text, Number: "Infinity"}
	}
	if !isNumber(number) {
		return cell{Text: text}
	}
	aside := strings.TrimRight(rest, " ▼▲?")
	c := cell{Text: number, Number: number, Aside: aside, Mark: strings.TrimSpace(rest[len(aside):])}
	if isBound {
		c.Text = "< " + number
	}
	return c
}

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && strings.Trim(text, "0123456789.e+-") == "" // and not a class called "inf"
}
