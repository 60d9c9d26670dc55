package result

import (
	"github.com/lbsim/lbsim/internal/outline"
	"github.com/lbsim/lbsim/internal/words"
)

// section tells an outline, if the page is one, what comes next.
func (p *page) section(s outline.Section) {
	if p.outline != nil {
		p.outline.Section = s
	}
}

// ask gives an outline the question. The reader of a terminal has just typed it.
func (p *page) ask(question string) {
	if p.outline != nil {
		p.outline.Question = words.Visible(question)
	}
}

// either gives a terminal a terse line, and an outline the same as a sentence.
func (p *page) either(terse, sentence string) {
	if p.outline != nil {
		terse = sentence
	}
	p.line(terse)
}

func (g grid) outline() *outline.Grid {
	convert := func(columns []column) (converted []outline.Column) {
		for _, c := range columns {
			converted = append(converted, outline.Column{Title: c.title, Cell: c.cell})
		}
		return converted
	}
	return &outline.Grid{Rows: g.rows, Labels: convert(g.labels), Columns: convert(g.columns), Instead: g.instead}
}
