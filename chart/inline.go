package chart

import (
	"bufio"
	"cmp"
	"fmt"
	"html"
	"io"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/lbsim/lbsim/internal/visible"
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
		page.width, page.height, html.EscapeString(visible.Text(label)), shapes)
	for _, s := range canvas.spots {
		_, _ = out.WriteString(s.circle(page.height))
	}
	_, _ = out.WriteString("</g>\n</svg>\n")
	return nil
}

// annotated is a canvas that keeps where the points of a panel were drawn, and how wide its texts are.
type annotated struct {
	*vgsvg.Canvas
	panel  Panel
	spots  []spot
	series int // how many have been drawn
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
