package present

import (
	"strings"

	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// draft is a result on its way to an outline.
type draft struct {
	*result.Result
	view     View
	outline  Outline
	written  []Part // of the section in hand
	members  []member
	shown    map[*result.Row]bool // the first row of each figure that is in a grid
	marks    *marks
	lossy    bool // some case can lose jobs
	farShown bool // a cell has the farMark
}

// Of returns the outline of a result.
func Of(res *result.Result, view View) *Outline {
	d := &draft{Result: res, view: view, shown: map[*result.Row]bool{}}
	cases := res.Cases()
	for i, name := range words.Members(cases) {
		m := member{cases[i], name}
		m.complete()
		d.members, d.lossy = append(d.members, m), d.lossy || m.whole(result.Loss) != nil
	}
	d.marks = d.newMarks()
	d.writeQuestion()
	o := &d.outline
	o.Answer = d.section(d.writeAnswer, d.writePlanGrids)
	for _, warning := range words.Said(res.AllNotices(), result.Warning, words.Cases) {
		o.Warnings = append(o.Warnings, visible.Text(warning))
	}
	o.Figures = d.section(d.writeFigures)
	if view == Full {
		o.Everything = d.section(d.writeEverything)
	}
	o.Footer = d.section(d.writeFooter)
	return o
}

func (d *draft) writeFigures() {
	switch {
	case d.Orders != nil:
		d.writeConvergence()
	case d.Fit != nil && d.view != Full:
		d.writeFitFigures(&d.members[0])
	case len(d.members) > 1:
		d.writeComparison()
	case len(d.members) == 1 && d.view != Full:
		d.writeRun(&d.members[0])
	}
}

// section returns the parts that some steps write.
func (d *draft) section(steps ...func()) []Part {
	d.written = nil
	for _, write := range steps {
		write()
	}
	return d.written
}

// add writes a paragraph in one style for each text that is not empty.
func (d *draft) add(style Part, texts ...string) {
	for _, text := range texts {
		if style.Text = strings.TrimSpace(visible.Text(text)); style.Text != "" {
			d.written = append(d.written, style)
			style.Opens = false
		}
	}
}

func (d *draft) say(texts ...string) { d.add(Part{}, texts...) }

// block writes paragraphs on a new subject.
func (d *draft) block(texts ...string) { d.add(Part{Opens: true}, texts...) }

func (d *draft) ask(question string) { d.outline.Question = visible.Text(question) }

// either gives a terminal a terse line, and a page the same as a sentence.
func (d *draft) either(terse, sentence string) {
	if d.view == Page {
		terse = sentence
	}
	d.say(terse)
}

// grid writes a grid, unless it is empty.
func (d *draft) grid(heading string, g Grid) {
	g.Labels, g.Columns = filled(g.Labels, g.Rows), filled(g.Columns, g.Rows)
	if sentence := g.Instead; sentence != nil {
		g.Instead = func(row int) string { return visible.Text(sentence(row)) }
	}
	if g.Columns != nil {
		d.written = append(d.written, Part{Text: visible.Text(heading), Grid: &g})
	}
}

// filled returns the columns that have something to show, with their text made visible.
// It asks for every cell, since that is how the footer learns what was shown.
func filled(columns []Column, rows int) (kept []Column) {
	for _, c := range columns {
		letters, raw := 0, c.Cell
		for i := range rows {
			letters += len(raw(i))
		}
		if letters > 0 {
			c.Title, c.Cell = visible.Text(c.Title), func(row int) string { return visible.Text(raw(row)) }
			kept = append(kept, c)
		}
	}
	return kept
}
