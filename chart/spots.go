package chart

import (
	"cmp"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/internal/words"
)

// pixel is about the least distance that a pointer can tell apart.
const pixel = 0.6

// spot is a point of an inline chart, with all that a reader may point at to ask for its values.
type spot struct {
	at      vg.Point
	heading string // two lines: the place, and the figure
	values  []string
	series  int
	color   int
	style   Style
	strokes []vg.Point // the far ends of the lines that belong to it: whiskers, and half the way to each neighbour
	slot    []vg.Point // on an axis of names, the two edges of its name's place
}

// circle returns the spot as an element. Beside data-values it has data-series, data-color, data-mark
// if it is drawn as one, data-strokes, and for a slot its range as data-x or data-y.
func (s spot) circle(height vg.Length) string {
	more := fmt.Sprintf(`data-series="%d" data-color="%d"`, s.series, s.color)
	if s.style == Marks || s.style == Joined {
		more += " data-mark"
	}
	var ends []string
	for _, end := range s.strokes {
		if distance(end, s.at) > 1 {
			ends = append(ends, fmt.Sprintf("%.1f %.1f", end.X, height-end.Y))
		}
	}
	if ends != nil {
		more += ` data-strokes="` + strings.Join(ends, " ") + `"`
	}
	switch {
	case s.slot == nil:
	case s.slot[0].X != s.slot[1].X:
		more += fmt.Sprintf(` data-x="%.1f %.1f"`, s.slot[0].X, s.slot[1].X)
	default: // the panel lies on its side, with the first name at the top
		more += fmt.Sprintf(` data-y="%.1f %.1f"`, height-s.slot[0].Y, height-s.slot[1].Y)
	}
	return fmt.Sprintf("<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\" %s data-values=\"%s\"/>\n",
		s.at.X, height-s.at.Y, more, html.EscapeString(s.heading+"\n"+strings.Join(s.values, "\n")))
}

func distance(a, b vg.Point) float64 { return math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)) }

// annotate tells the canvas beneath c, if it is an annotated one, where a series' points are.
func annotate(c draw.Canvas, s Series, places []placed, place func(x, y float64) vg.Point) {
	beneath := c.Canvas
	for {
		switch inner := beneath.(type) {
		case draw.Canvas:
			beneath = inner.Canvas
			continue
		case *annotated:
			inner.add(c.Rectangle, s, places, place)
		}
		return
	}
}

func (a *annotated) add(area vg.Rectangle, s Series, places []placed, place func(x, y float64) vg.Point) {
	a.series++
	p, name := a.panel, a.panel.nameOf(s)
	smooth := slices.Contains([]Style{Line, Dashed, Dotted, Band}, s.Style)
	last := vg.Point{X: vg.Length(math.Inf(-1))}
	for i, point := range s.Points {
		at := places[i].at
		outside := at.X < area.Min.X-1 || at.X > area.Max.X+1 || at.Y < area.Min.Y-1 || at.Y > area.Max.Y+1
		if outside || smooth && distance(at, last) < pixel {
			continue
		}
		last = at
		one := spot{
			at: at, heading: visible.Text(p.X.describe(point.X)) + "\n" + visible.Text(p.Y.Label),
			values: []string{visible.Text(point.describe(name))}, series: a.series, color: s.Color, style: s.Style, strokes: strokesOf(s.Style, places, i),
		}
		if p.X.Names != nil {
			x := math.Round(point.X)
			one.slot = []vg.Point{place(x-0.5, point.Y), place(x+0.5, point.Y)}
		}
		a.addSpot(one)
	}
}

func strokesOf(style Style, places []placed, i int) (ends []vg.Point) {
	at := places[i].at
	if style == Marks || style == Joined {
		ends = append(ends, places[i].low, places[i].high)
	}
	switch style {
	case Marks, Bars:
	case Steps:
		if i+1 < len(places) {
			ends = append(ends, vg.Point{X: places[i+1].at.X, Y: at.Y})
		}
	default:
		for _, neighbour := range places[max(0, i-1):min(i+2, len(places))] {
			ends = append(ends, at.Add(neighbour.at).Scale(0.5))
		}
	}
	return ends
}

// addSpot gives a bar the values of whatever is drawn over it.
func (a *annotated) addSpot(s spot) {
	bar := -1
	if s.slot != nil && s.style != Bars {
		bar = slices.IndexFunc(a.spots, func(t spot) bool { return t.style == Bars && t.heading == s.heading })
	}
	if bar < 0 {
		a.spots = append(a.spots, s)
		return
	}
	a.spots[bar].values = slices.Compact(append(a.spots[bar].values, s.values...))
}

// describe returns a point's value in words, after the name of its series.
func (p Point) describe(name string) string {
	value := words.Number(p.Y)
	switch {
	case p.far:
		value += " (a limit that may be far from this farm)"
	case p.bounded:
		value = words.Bounded(p.Y, p.High)
	case p.Low != p.High:
		value = words.Estimate(p.Y, p.Low, p.High)
	}
	if name == "" {
		return value
	}
	return name + ": " + value
}

// describe returns a place on an axis in words.
func (a Axis) describe(x float64) string {
	i := int(math.Round(x))
	if i >= 0 && i < len(a.Names) {
		return a.Names[i]
	}
	return a.Label + ": " + words.Digits(x, 6)
}

// nameOf returns a series' name. One with none may be a later stretch of a broken line.
func (p Panel) nameOf(s Series) string {
	name := cmp.Or(s.fullName, s.Name)
	for _, t := range p.Series {
		if name == "" && t.Color == s.Color && t.Style == s.Style {
			name = t.Name
		}
	}
	return name
}
