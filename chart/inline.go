package chart

import (
	"bufio"
	"cmp"
	"fmt"
	"html"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/lbsim/lbsim/internal/words"
)

// inlineWidth, in inches, is narrow enough for a panel's text to be read on a phone.
const inlineWidth = 4.2

// WriteInline writes each panel with its legend as an svg element, for an HTML page to
// lay out. The figure's title and size are left to the page. Over each point lies an
// unpainted circle, whose attribute data-values has the point's values in words.
func (f Figure) WriteInline(w io.Writer) error {
	panels := f.Panels
	if f.SameScales {
		panels = sameScales(panels)
	}
	out := bufio.NewWriter(w)
	for _, p := range panels {
		if err := p.writeInline(out); err != nil {
			return err
		}
	}
	return out.Flush()
}

// writeInline leaves the errors of writing to Flush.
func (p Panel) writeInline(out *bufio.Writer) error {
	page := Figure{Panels: []Panel{p}, Width: inlineWidth}.layOut()
	canvas := &annotated{Canvas: vgsvg.New(page.width, page.height), panel: p}
	page.draw(draw.New(canvas))
	var file strings.Builder
	if _, err := canvas.WriteTo(&file); err != nil {
		return err
	}
	// The library writes a whole file, of which a page needs the group of shapes.
	shapes := file.String()
	shapes = shapes[strings.Index(shapes, "<g "):strings.LastIndex(shapes, "</svg>")]
	shapes = canvas.withTextLengths(shapes)
	label := p.Y.Label + " by " + cmp.Or(p.X.Label, "case")
	_, _ = fmt.Fprintf(out, "<svg viewBox=\"0 0 %.1f %.1f\" role=\"img\" aria-label=\"%s\">\n%s<g fill=\"none\">\n",
		page.width, page.height, html.EscapeString(label), shapes)
	for _, s := range canvas.spots {
		_, _ = fmt.Fprintf(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\" data-values=\"%s\"/>\n", s.at.X, page.height-s.at.Y, html.EscapeString(s.text))
	}
	_, _ = out.WriteString("</g>\n</svg>\n")
	return nil
}

// annotated is a canvas that keeps where the points of a panel were drawn, and how wide its texts are.
type annotated struct {
	*vgsvg.Canvas
	panel  Panel
	spots  []spot
	widths []vg.Length
}

// FillString implements [vg.Canvas].
func (a *annotated) FillString(face font.Face, at vg.Point, text string) {
	a.widths = append(a.widths, face.Width(text))
	a.Canvas.FillString(face, at, text)
}

// withTextLengths holds each text to the room that it was given, whatever font the reader has.
func (a *annotated) withTextLengths(shapes string) string {
	pieces := strings.Split(shapes, "<text ") // which no escaped text can hold
	for i, width := range a.widths {
		pieces[i+1] = fmt.Sprintf(`textLength="%.1f" lengthAdjust="spacingAndGlyphs" %s`, width, pieces[i+1])
	}
	return strings.Join(pieces, "<text ")
}

type spot struct {
	at   vg.Point
	text string
}

// annotate tells the canvas beneath c, if it is an annotated one, where a series' points are.
func annotate(c draw.Canvas, s Series, places []placed) {
	beneath := c.Canvas
	for {
		switch inner := beneath.(type) {
		case draw.Canvas:
			beneath = inner.Canvas
			continue
		case *annotated:
			inner.add(c.Rectangle, s, places)
		}
		return
	}
}

func (a *annotated) add(area vg.Rectangle, s Series, places []placed) {
	name := a.panel.nameOf(s)
	last := vg.Point{X: vg.Length(math.Inf(-1))}
	for i, point := range s.Points {
		at := places[i].at
		outside := at.X < area.Min.X-1 || at.X > area.Max.X+1 || at.Y < area.Min.Y-1 || at.Y > area.Max.Y+1
		// A smooth curve has more points than a pointer can tell apart.
		crowded := slices.Contains([]Style{Line, Dashed, Dotted, Band}, s.Style) && math.Hypot(float64(at.X-last.X), float64(at.Y-last.Y)) < 4
		if !outside && !crowded {
			a.addSpot(at, name, point)
			last = at
		}
	}
}

// addSpot puts points that cover each other, as theory does a simulation that agrees, into one spot.
func (a *annotated) addSpot(at vg.Point, name string, point Point) {
	p := a.panel
	where := p.X.describe(point.X)
	value := words.Number(point.Y)
	if point.Low != point.High {
		value = words.Estimate(point.Y, point.Low, point.High)
	}
	if name != "" {
		value = name + ": " + value
	}
	heading := where + "\n" + p.Y.Label + "\n"
	for i, s := range a.spots {
		if math.Abs(float64(s.at.X-at.X))+math.Abs(float64(s.at.Y-at.Y)) < 2 && strings.HasPrefix(s.text, heading) {
			a.spots[i].text += "\n" + value
			return
		}
	}
	a.spots = append(a.spots, spot{at, heading + value})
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
