package result

import (
	"bufio"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/lbsim/lbsim/internal/outline"
	"github.com/lbsim/lbsim/internal/words"
)

const (
	pageWidth      = 100
	gap            = 2  // between columns
	narrowestProse = 30 // with less room, a column of sentences goes below the others
	widestLabel    = 34 // a longer one gets a line of its own
)

// page lays out paragraphs and grids. Its writer's Flush has any error.
type page struct {
	out   *bufio.Writer
	begun bool
	// outline, if set, gets the paragraphs and grids as they are, and out gets nothing.
	outline *outline.Outline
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
	text = words.Visible(text)
	if p.outline != nil {
		p.outline.Add(strings.TrimSpace(text), nil)
		return
	}
	p.begun = true
	_, _ = p.out.WriteString(strings.TrimRight(text, " ") + "\n")
}

// wrap writes text after a lead, and breaks it between words.
func (p *page) wrap(lead, text string) {
	if p.outline != nil {
		p.line(lead + text)
		return
	}
	indent := strings.Repeat(" ", max(gap, width(lead)))
	for i, word := range strings.Fields(words.Visible(text)) {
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

// column gives its cells on demand, so that a long table is never held in memory.
type column struct {
	title string
	cell  func(row int) string
	width int
	prose bool // it is the last, and has sentences, which are wrapped
}

// grid is a table whose labels say what each row is of.
type grid struct {
	rows    int
	labels  []column
	columns []column
	// instead, if set, may give a row a sentence in the place of its cells.
	instead func(row int) string
}

// grid leaves out empty columns. Those that do not fit go below, with the labels again.
func (p *page) grid(heading string, g grid) {
	g.labels, g.columns = measured(g.labels, g.rows, widestLabel), measured(g.columns, g.rows, pageWidth)
	if sentence := g.instead; sentence != nil {
		g.instead = func(row int) string { return words.Visible(sentence(row)) }
	}
	if p.outline != nil && g.columns != nil {
		p.outline.Add(words.Visible(heading), g.outline())
		return
	}
	for rest := g.columns; len(rest) > 0; heading = "" {
		used, count := 0, 0
		for _, c := range g.labels {
			used += c.width + gap
		}
		for count < len(rest) && (count == 0 || used+rest[count].width <= pageWidth) {
			used += rest[count].width + gap
			count++
		}
		p.block(heading)
		p.gridRow(g.labels, rest[:count], func(c column) string { return c.title }, "")
		for i := range g.rows {
			sentence := ""
			if g.instead != nil {
				sentence = g.instead(i)
			}
			if sentence == "" || len(rest) == len(g.columns) {
				p.gridRow(g.labels, rest[:count], func(c column) string { return c.cell(i) }, sentence)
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
		if c.prose {
			p.wrap(text, cell(c))
			return
		}
		text += fmt.Sprintf("%-*s", c.width+gap, cell(c))
	}
	p.line(text)
}

// measured returns the columns that have something to show, with their text made
// visible, each as wide as its widest cell within a limit.
func measured(columns []column, rows, limit int) (kept []column) {
	for _, c := range columns {
		filled, raw := false, c.cell
		c.title, c.cell = words.Visible(c.title), func(row int) string { return words.Visible(raw(row)) }
		c.width = width(c.title)
		for i := range rows {
			cell := width(c.cell(i))
			filled = filled || cell > 0
			if cell <= limit {
				c.width = max(c.width, cell)
			}
		}
		if c.prose {
			c.width = min(c.width, narrowestProse)
		}
		if filled {
			kept = append(kept, c)
		}
	}
	return kept
}

func width(text string) int { return utf8.RuneCountInString(text) }
