// Package outline holds what a result's table says, before it is laid out as text.
// The HTML report is made from it, so that the two cannot disagree.
package outline

import "errors"

// Section is a stretch of a table.
type Section int

// The sections, in order.
const (
	Answer     Section = iota // whose first paragraph is the headline
	Figures                   // the main ones
	Everything                // only in a full table
	Notes
)

// Outline takes the place of the writer of result.Result.WriteTable, which then fills it in.
// Its texts have been through words.Visible.
type Outline struct {
	// Question is empty for a run or a validation, which only the scenario can describe.
	Question   string
	KeyFigures []KeyFigure // of a lone case
	Warnings   []string
	Parts      []Part
	Section    Section // of the parts that are added next
}

// KeyFigure is a figure to be set large. Its Aside is an interval, or the theory that it is from.
type KeyFigure struct{ Name, Value, Aside string }

// Part is a paragraph or a grid.
type Part struct {
	Section Section
	Text    string // a grid's heading, which may be empty
	Grid    *Grid
}

// Grid gives its cells on demand, since it may be huge.
type Grid struct {
	Rows            int
	Labels, Columns []Column
	// Instead, if set, may give a row a sentence in the place of its columns.
	Instead func(row int) string
}

// Column is one column of a grid.
type Column struct {
	Title string
	Cell  func(row int) string
}

// Add adds a paragraph, or a grid with its heading.
func (o *Outline) Add(text string, grid *Grid) {
	if text != "" || grid != nil {
		o.Parts = append(o.Parts, Part{o.Section, text, grid})
	}
}

// Write refuses text, which would be missing from the report without a word.
func (*Outline) Write([]byte) (int, error) {
	return 0, errors.New("an outline was given text that is already laid out")
}
