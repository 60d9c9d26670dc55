package report

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/internal/outline"
	"github.com/lbsim/lbsim/internal/words"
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

// untitled names the tables that the text output leaves without a heading.
var untitled = map[outline.Section]string{outline.Answer: "Answers", outline.Figures: "Main figures"}

// addTables takes the tables, and the notes, from the text output. It returns the lines of that output's answer.
func (p *page) addTables(res *result.Result) (answer []string, err error) {
	var text outline.Outline
	if err := res.WriteTable(&text); err != nil {
		return nil, err
	}
	if len(res.Tried) > 0 {
		p.Tables = append(p.Tables, p.tableOf("What was tried", trials(res), mostRows))
	}
	for _, part := range text.Parts {
		switch {
		case part.Grid != nil:
			p.Tables = append(p.Tables, p.tableOf(cmp.Or(part.Text, untitled[part.Section]), part.Grid, mostRows))
		case part.Section == outline.Answer:
			answer = append(answer, part.Text)
		case part.Section == outline.Figures && p.Tables != nil:
			last := &p.Tables[len(p.Tables)-1]
			last.Notes = append(last.Notes, part.Text)
		default:
			p.Notes = append(p.Notes, part.Text)
		}
	}
	p.Notes = p.firstLines(p.Notes, "notes")
	return answer, p.addEverything(res)
}

// addEverything adds every figure, for the reader to unfold.
func (p *page) addEverything(res *result.Result) error {
	if len(res.Rows) > mostFigures {
		p.leaveOut("The list of all %d figures, which is in the JSON and CSV output.", len(res.Rows))
		return nil
	}
	var text outline.Outline
	if err := res.WriteFullTable(&text); err != nil {
		return err
	}
	for _, part := range text.Parts {
		if part.Section == outline.Everything && part.Grid != nil {
			p.Everything = append(p.Everything, p.tableOf(part.Text, part.Grid, mostFigures))
		}
	}
	return nil
}

func (p *page) tableOf(title string, g *outline.Grid, most int) table {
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

func rowOf(g *outline.Grid, i int) (row []cell) {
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
	number, rest, _ := strings.Cut(text, " ")
	if !isNumber(number) {
		return cell{Text: text}
	}
	aside := strings.TrimRight(rest, " ▼▲?")
	return cell{Text: number, Number: number, Aside: aside, Mark: strings.TrimSpace(rest[len(aside):])}
}

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && strings.Trim(text, "0123456789.e+-") == "" // and not a class called "inf"
}

// trials returns a row for each size, or amount of traffic, that a plan tried.
func trials(res *result.Result) *outline.Grid {
	tried := res.Tried
	name, _ := words.Varied(res.Servers, res.Rate, res.Speedup)
	g := &outline.Grid{Rows: len(tried), Labels: []outline.Column{{Title: name, Cell: func(i int) string {
		_, value := words.Varied(tried[i].Servers, tried[i].Rate, tried[i].Speedup)
		return value
	}}}}
	fullest := slices.MaxFunc(tried, func(a, b result.Trial) int { return len(a.Rows) - len(b.Rows) })
	for _, target := range fullest.Rows {
		key := timeless(target.Key)
		title := words.Heading(figureName(key, res.TimeUnit), words.Unit(key.Metric, res.TimeUnit))
		g.Columns = append(g.Columns, outline.Column{Title: title, Cell: func(i int) string { return trialCell(tried[i], fullest, target.Key, res.TimeUnit) }})
	}
	g.Columns = append(g.Columns, outline.Column{Title: "outcome", Cell: func(i int) string { return cmp.Or(tried[i].Reason, "meets every target") }})
	return g
}

func timeless(key result.Key) result.Key {
	key.Time = result.Optional{}
	return key
}

// trialCell returns a trial's figure for a target. One on every window has each trial's own worst, so the cell names its time.
func trialCell(trial, fullest result.Trial, target result.Key, timeUnit string) string {
	at := slices.IndexFunc(fullest.Rows, func(row result.Row) bool { return row.Key == target })
	if len(trial.Rows) != len(fullest.Rows) {
		at = slices.IndexFunc(trial.Rows, func(row result.Row) bool { return row.Key == target })
	}
	if at < 0 {
		return ""
	}
	row := trial.Rows[at]
	if !row.Time.Valid {
		return estimate(row, "")
	}
	return estimate(row, "") + " at time " + words.WithUnit(words.Digits(row.Time.Value, 6), timeUnit)
}
