// Package chart draws results as PNG, SVG or PDF.
//
// [Of] chooses a picture for a result. A [Figure] can also be put together by
// hand. Legends stand below their panels, clear of the data, and the colours are
// those of Okabe and Ito, which the colour-blind can tell apart.
package chart

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/lbsim/lbsim/internal/safefile"
	"github.com/lbsim/lbsim/result"
)

// Figure is a grid of panels. They have one legend, unless a name is drawn in two
// ways, or one way of drawing has two names.
type Figure struct {
	Title   string
	Panels  []Panel
	Columns int // zero chooses
	// SameScales gives one range to the axes that have the same label, so that
	// panels can be compared. An axis with a range of its own keeps it.
	SameScales bool
	// Width and Height are of the whole figure, in inches; zero chooses. A narrow
	// figure has its panels stacked, and text of 8 points.
	Width, Height float64
}

// Panel is one pair of axes.
type Panel struct {
	Title  string
	X, Y   Axis
	Series []Series
	Spans  []Span // shaded behind the series
}

// Axis is the scale of one direction.
type Axis struct {
	Label string
	// Log leaves out the points that are not above zero.
	Log bool
	// Min and Max fix the range, if they differ.
	Min, Max float64
	// Names label the positions 0, 1, 2, … in place of numbers. A panel whose
	// names do not fit side by side is drawn on its side, with the first at the top.
	Names []string
}

// Series is points drawn in one way.
type Series struct {
	Name   string // in the legend; "" for none
	Style  Style
	Color  int // the number of a colour and of a mark, from 0
	Points []Point

	fullName   string // where the legend leaves some of it to the reader
	longDashes bool   // tell it from another Dashed series of its colour
}

// Point is a value, with an interval if Low and High differ.
type Point struct {
	X, Y, Low, High float64

	bounded bool // High is an upper bound on a share that was hardly seen
	far     bool // Y is a limit, and not the farm's own figure
}

// At returns a row's value and interval as a point at x. An upper bound is drawn as an arrow down from it.
func At(x float64, row result.Row) Point {
	at := Point{X: x, Y: row.Value, far: row.Far}
	if row.High.Valid {
		at.Low, at.High, at.bounded = row.Low.Value, row.High.Value, !row.Low.Valid
	}
	return at
}

// unseen reports whether the point has only its bound, since its 0 is no estimate.
func (p Point) unseen() bool { return p.bounded && p.Y == 0 }

// Style is how a series is drawn.
type Style int

// The styles. Marks, Joined and Bars show intervals as whiskers.
const (
	Line   Style = iota // a solid line
	Dashed              // a dashed line
	Dotted              // a dotted line
	Marks               // a mark at each point
	Joined              // marks joined by a thin line
	Band                // the area from Low to High
	Bars                // a bar from zero
	Steps               // a thin line that keeps each value until the next point
)

// Format returns the format that a file's name asks for: "png", "svg" or "pdf".
func Format(path string) (string, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if !slices.Contains([]string{"png", "svg", "pdf"}, format) {
		return "", fmt.Errorf("the name of a plot must end in .png, .svg or .pdf, unlike %s", path)
	}
	return format, nil
}

// Save writes the figure to a file, in the format that its name asks for.
func (f Figure) Save(path string) error {
	format, err := Format(path)
	if err != nil {
		return err
	}
	return safefile.Write(path, func(w io.Writer) error { return f.Write(w, format) })
}

// Write writes the figure as "png", "svg" or "pdf".
func (f Figure) Write(w io.Writer, format string) error {
	if len(f.Panels) == 0 {
		return errors.New("there is nothing to draw")
	}
	if err := checkSize(f.Width, f.Height); err != nil {
		return err
	}
	page := f.layOut()
	if page.panel.Y < leastPanelHeight {
		return fmt.Errorf("a height of %v inches is too little for %d panel(s) and their legends: choose fewer metrics, or leave the height out", f.Height, len(f.Panels))
	}
	var canvas vg.CanvasWriterTo
	switch format {
	case "png":
		dots := 110
		if f.Width > 0 {
			dots = max(dots, int(1000/f.Width))
		}
		canvas = compactPNG{vgimg.NewWith(vgimg.UseWH(page.width, page.height), vgimg.UseDPI(dots))}
	case "svg":
		canvas = vgsvg.New(page.width, page.height)
	case "pdf":
		canvas = outlined{vgpdf.New(page.width, page.height)}
	default:
		return fmt.Errorf("the format of a plot must be png, svg or pdf, not %q", format)
	}
	page.draw(draw.New(canvas))
	_, err := canvas.WriteTo(w)
	return err
}
