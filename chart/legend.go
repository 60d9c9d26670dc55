package chart

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lbsim/lbsim/internal/visible"
)

const (
	sampleWidth = vg.Length(20)
	legendLine  = vg.Length(13)
	mostEntries = 24
)

func textStyle(size vg.Length) text.Style {
	return text.Style{Color: gray(0), Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, Handler: plot.DefaultTextHandler}
}

// clip shortens a text, and makes it visible. Any other character that SVG or a font cannot hold becomes a space.
func clip(s string, most int) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, visible.Text(s)))
	if len(runes) > most {
		runes = append(runes[:most-1], '…')
	}
	return string(runes)
}

// legend is named series, flowed into lines.
type legend []entry

type entry struct {
	Series
	offset vg.Point // from the top left
}

// commonEntries returns the named series of all panels, each once. It reports
// whether one legend can stand for them all.
func commonEntries(panels []Panel) (all []Series, ok bool) {
	for _, p := range panels {
		earlier := all
		for _, s := range p.entries() {
			if s.Name == "" || len(s.Points) == 0 {
				continue
			}
			named := func(t Series) bool { return t.Name == s.Name }
			alike := func(t Series) bool { return t.Style == s.Style && t.Color == s.Color }
			if slices.ContainsFunc(all, func(t Series) bool { return named(t) && alike(t) }) {
				continue
			}
			if slices.ContainsFunc(earlier, named) || slices.ContainsFunc(earlier, alike) {
				return nil, false
			}
			all = append(all, s)
		}
	}
	return all, len(all) <= mostEntries
}

func newLegend(all []Series, room, size vg.Length) (l legend) {
	at := vg.Point{Y: -legendLine / 2}
	all = slices.DeleteFunc(slices.Clone(all), func(s Series) bool { return s.Name == "" || len(s.Points) == 0 })
	if len(all) > mostEntries {
		all = append(all[:mostEntries], Series{Name: fmt.Sprintf("and %d more", len(all)-mostEntries), Style: Line})
	}
	for _, s := range all {
		s.Name = shorten(clip(s.Name, 200), size, room-3*margin-sampleWidth)
		width := sampleWidth + 4 + textStyle(size).Width(s.Name)
		if at.X > 0 && at.X+width > room-3*margin {
			at = vg.Point{Y: at.Y - legendLine}
		}
		l = append(l, entry{s, at})
		at.X += width + margin
	}
	return l
}

func (l legend) height() vg.Length {
	if len(l) == 0 {
		return 0
	}
	return legendLine - l[len(l)-1].offset.Y
}

func (l legend) draw(c draw.Canvas, corner vg.Point, size vg.Length) {
	style := textStyle(size)
	style.YAlign = draw.YCenter
	for _, e := range l {
		left := corner.Add(e.offset)
		middle, right, half := left.Add(vg.Point{X: sampleWidth / 2}), left.Add(vg.Point{X: sampleWidth}), vg.Point{Y: 4}
		c.FillText(style, right.Add(vg.Point{X: 4, Y: 1}), e.Name)
		if len(e.Points) == 0 {
			continue
		}
		switch e.Style {
		case Marks, Joined:
			if e.paint(c, []placed{{at: middle}}); e.Style == Joined {
				c.StrokeLines(e.pen(), []vg.Point{left, right})
			}
		case shaded:
			c.FillPolygon(gray(spanGray), []vg.Point{left.Sub(half), left.Add(half), right.Add(half), right.Sub(half)})
		case Bars:
			e.paint(c, []placed{{bar: []vg.Point{left.Sub(half), left.Add(half), right.Add(half), right.Sub(half)}}})
		default:
			e.paint(c, []placed{{at: left, low: left.Sub(half), high: left.Add(half)}, {at: right, low: right.Sub(half), high: right.Add(half)}})
		}
	}
}
