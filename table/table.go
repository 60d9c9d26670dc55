// Package table writes a result as text for people, or as CSV.
package table

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lbsim/lbsim/internal/present"
	"github.com/lbsim/lbsim/result"
)

const (
	pageWidth      = 100
	gap            = 2  // between columns
	narrowestProse = 30 // with less room, a column of sentences goes below the others
	widestLabel    = 34 // a longer one gets a line of its own
)

// Write writes the answer, and then the main figures. The layout may change between
// releases; programs should read JSON or CSV.
func Write(w io.Writer, res *result.Result) error { return render(w, present.Of(res, present.Brief)) }

// WriteFull is [Write] with every row of the result.
func WriteFull(w io.Writer, res *result.Result) error {
	return render(w, present.Of(res, present.Full))
}

func render(w io.Writer, o *present.Outline) error {
	p := page{out: bufio.NewWriter(w)}
	for _, part := range slices.Concat(o.Answer, o.Figures, o.Everything, o.Footer) {
		indent := strings.Repeat(" ", gap*part.Indent)
		switch {
		case part.Grid != nil:
			p.grid(part.Text, part.Grid)
		case part.Opens:
			p.block(part.Text)
		case part.Code:
			p.line(indent + part.Text)
		default:
			p.wrap(indent, part.Text)
		}
	}
	return p.out.Flush()
}

// page lays out paragraphs and grids. Its writer's Flush has any error.
type page struct {
	out   *bufio.Writer
	begun bool
}

// block begins a new part of the page, with a heading unless that is empty.
func (p *page) block(heading string) {
	if p.begun {
		p.line("")
	}
	if heading != "" {
		p.wrap("", heading)
	}
}

func (p *page) line(text string) {
	p.begun = true
	_, _ = p.out.WriteString(strings.TrimRight(text, " ") + "\n")
}

// wrap writes text after a lead, and breaks it between words.
func (p *page) wrap(lead, text string) {
	indent := strings.Repeat(" ", max(gap, width(lead)))
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
			lead += word
		case width(lead)+1+width(word) > pageWidth:
			p.line(lead)
			lead = indent + word
		default:
			lead += " " + word
		}
	}
	p.line(lead)
}

type column struct {
	present.Column
	width int
}

// grid puts the columns that do not fit below, with the labels again.
func (p *page) grid(heading string, g *present.Grid) {
	labels, columns := measured(g.Labels, g.Rows, widestLabel), measured(g.Columns, g.Rows, pageWidth)
	for rest := columns; len(rest) > 0; heading = "" {
		used, count := 0, 0
		for _, c := range labels {
			used += c.width + gap
		}
		for count < len(rest) && (count == 0 || used+rest[count].width <= pageWidth) {
			used += rest[count].width + gap
			count++
		}
		p.block(heading)
		p.gridRow(labels, rest[:count], func(c column) string { return c.Title }, "")
		for i := range g.Rows {
			sentence := ""
			if g.Instead != nil {
				sentence = g.Instead(i)
			}
			if sentence == "" || len(rest) == len(columns) {
				p.gridRow(labels, rest[:count], func(c column) string { return c.Cell(i) }, sentence)
			}
		}
		rest = rest[count:]
	}
}

func (p *page) gridRow(labels, columns []column, cell func(column) string, sentence string) {
	text := ""
	for _, c := range labels {
		label := cell(c)
		if width(label) > c.width {
			p.wrap(text, label)
			text, label = strings.Repeat(" ", width(text)), ""
		}
		text += fmt.Sprintf("%-*s", c.width+gap, label)
	}
	if sentence != "" {
		p.wrap(text, sentence)
		return
	}
	for _, c := range columns {
		if c.Prose {
			p.wrap(text, cell(c))
			return
		}
		text += fmt.Sprintf("%-*s", c.width+gap, cell(c))
	}
	p.line(text)
}

// measured makes each column as wide as its widest cell within a limit.
func measured(columns []present.Column, rows, limit int) (all []column) {
	for _, c := range columns {
		widest := width(c.Title)
		for i := range rows {
			if cell := width(c.Cell(i)); cell <= limit {
				widest = max(widest, cell)
			}
		}
		if c.Prose {
			widest = min(widest, narrowestProse)
		}
		all = append(all, column{c, widest})
	}
	return all
}

func width(text string) int { return utf8.RuneCountInString(text) }
