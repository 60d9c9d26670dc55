package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func white() color.Color { return gray(255) }

func gray(level uint8) color.Color { return color.RGBA{level, level, level, 255} }

// colors is the size of the palette. Series beyond it differ in shade, mark and width too.
const colors = 8

func (s Series) round() uint { return uint(s.Color) / colors }

// ink returns the series' colour, mixed with a share of white.
func (s Series) ink(pale float64) color.Color {
	palette := [colors][3]float64{{0, 114, 178}, {213, 94, 0}, {0, 158, 115}, {204, 121, 167}, {0, 0, 0}, {230, 159, 0}, {86, 180, 233}, {130, 130, 130}}
	c := palette[uint(s.Color)%colors]
	for i := range c { // in turn as they are, darker, and lighter
		c[i] = []float64{c[i], 0.6*c[i] + 25, 0.55*c[i] + 105}[s.round()%3]
	}
	mix := func(x float64) uint8 { return uint8(x + pale*(255-x)) }
	return color.RGBA{mix(c[0]), mix(c[1]), mix(c[2]), 255}
}

func (s Series) mark() draw.GlyphStyle {
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.SquareGlyph{}, draw.RingGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}, draw.PlusGlyph{}}
	return draw.GlyphStyle{Color: s.ink(0), Radius: 2.4, Shape: shapes[(uint(s.Color)+3*s.round())%uint(len(shapes))]}
}

func (s Series) pen() draw.LineStyle {
	pen := draw.LineStyle{Color: s.ink(0), Width: 1.3}
	switch s.Style {
	case Dashed:
		pen.Dashes = []vg.Length{5, 3}
		if s.longDashes {
			pen.Dashes = []vg.Length{9, 2, 1.3, 2}
		}
	case Dotted:
		pen.Dashes = []vg.Length{1.3, 2.2}
	case Marks, Joined, Bars, Steps:
		pen.Width = 0.8
	default:
	}
	pen.Width *= vg.Length(1 + s.round()%3)
	return pen
}

// drawn is a series as a [plot.Plotter].
type drawn struct {
	Series
	sideways bool
}

// placer returns where a panel's values are on the canvas.
func placer(c draw.Canvas, p *plot.Plot, sideways bool) func(x, y float64) vg.Point {
	across, up := p.Transforms(&c)
	values := p.Y
	if sideways {
		values = p.X
	}
	_, log := values.Scale.(plot.LogScale)
	return func(x, y float64) vg.Point {
		if log {
			y = max(y, values.Min/10)
		}
		if sideways {
			return vg.Point{X: across(y), Y: up(x)}
		}
		return vg.Point{X: across(x), Y: up(y)}
	}
}

// Plot implements [plot.Plotter].
func (d drawn) Plot(c draw.Canvas, p *plot.Plot) {
	place := placer(c, p, d.sideways)
	var marks []placed
	for _, at := range d.Points {
		one := placed{at: place(at.X, at.Y), low: place(at.X, at.Y), high: place(at.X, at.Y)}
		if at.Low != at.High {
			one.low, one.high = place(at.X, at.Low), place(at.X, at.High)
		}
		one.bounded, one.unseen = at.bounded, at.unseen()
		if d.Style == Bars {
			one.bar = []vg.Point{place(at.X-0.3, 0), place(at.X+0.3, 0), place(at.X+0.3, at.Y), place(at.X-0.3, at.Y)}
		}
		marks = append(marks, one)
	}
	d.paint(c, marks)
	annotate(c, d.Series, marks, place)
}

// placed is a point on the canvas.
type placed struct {
	at, low, high   vg.Point
	bar             []vg.Point // its corners
	bounded, unseen bool       // as of its Point
}

func (s Series) paint(c draw.Canvas, points []placed) {
	var line, outline []vg.Point
	for i, p := range points {
		line, outline = append(line, p.at), append(outline, points[len(points)-1-i].high)
	}
	switch s.Style {
	case Band:
		for _, p := range points {
			outline = append(outline, p.low)
		}
		c.FillPolygon(s.ink(0.8), c.ClipPolygonXY(outline))
		return
	case Line, Dashed, Dotted:
		if c.StrokeLines(s.pen(), c.ClipLinesXY(line)...); len(points) > 1 {
			return
		}
		for _, p := range points { // a lone value is a short stroke
			c.StrokeLines(s.pen(), c.ClipLinesXY([]vg.Point{p.at.Add(vg.Point{X: -12}), p.at.Add(vg.Point{X: 12})})...)
		}
		return
	case Steps:
		c.StrokeLines(s.pen(), c.ClipLinesXY(stairs(line))...)
		return
	case Joined:
		c.StrokeLines(s.pen(), c.ClipLinesXY(line)...)
	default:
	}
	for _, p := range points {
		if s.Style == Bars {
			c.FillPolygon(s.ink(0.55), c.ClipPolygonXY(p.bar))
		} else if !p.unseen {
			c.DrawGlyph(s.mark(), p.at)
		}
		if p.low != p.high {
			c.StrokeLines(s.pen(), c.ClipLinesXY(p.whisker()...)...)
		}
	}
}

// whisker returns the strokes of an interval. That of an upper bound ends in an arrow.
func (p placed) whisker() [][]vg.Point {
	across, back := vg.Point{X: 2.5}, vg.Point{Y: 4}
	if p.low.X != p.high.X {
		across, back = vg.Point{Y: 2.5}, vg.Point{X: 4}
	}
	foot := []vg.Point{p.low.Sub(across), p.low.Add(across)}
	if p.bounded {
		foot = []vg.Point{foot[0].Add(back), p.low, foot[1].Add(back)}
	}
	return [][]vg.Point{{p.low, p.high}, foot, {p.high.Sub(across), p.high.Add(across)}}
}

// stairs returns a line that goes across, and then up or down, to each point.
func stairs(line []vg.Point) (corners []vg.Point) {
	for i, at := range line {
		if i > 0 {
			corners = append(corners, vg.Point{X: at.X, Y: line[i-1].Y})
		}
		corners = append(corners, at)
	}
	return corners
}
