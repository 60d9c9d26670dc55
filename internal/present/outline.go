// Package present turns a result into an outline: all that is said of it, before any layout.
// The terminal and the report both render that, so they cannot disagree.
package present

// View is whom an outline is for.
type View int

// The views.
const (
	Brief View = iota // a terminal, whose reader has just typed the question
	Full              // the same, with every figure
	Page              // a page that stands alone
)

// Outline is what is said of a result, in order. Its texts have been through [visible.Text].
type Outline struct {
	Title, Question string
	System          []Fact
	SystemIs        string      // if it is not simply the one that was run
	Answer          []Part      // whose first paragraph is the headline
	KeyFigures      []KeyFigure // of a lone case, on a Page
	Warnings        []string
	Figures         []Part // the main ones
	Everything      []Part // only if Full
	Footer          []Part
}

// KeyFigure is a figure to be set large. Its Aside is an interval, or the theory that it is from.
type KeyFigure struct{ Name, Value, Aside string }

// Part is a paragraph or a grid.
type Part struct {
	Text   string // or a grid's heading, which may be empty
	Grid   *Grid
	Opens  bool // a paragraph on a new subject
	Indent int  // how far it is a detail of what comes before
	Code   bool // it is to be copied, so its line is never broken
}

// Grid is a table whose Labels say what each row is of. It has no empty column.
type Grid struct {
	Rows            int
	Labels, Columns []Column
	// Instead, if set, may give a row a sentence in the place of its Columns.
	Instead func(row int) string
}

// Column gives its cells on demand, so that a long table is never held in memory.
type Column struct {
	Title string
	Cell  func(row int) string
	Prose bool // it is the last, and has sentences
}
