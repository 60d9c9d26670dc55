package chart

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// draw sets the axes' labels itself: the library centres them by value, which on a
// log axis squeezes the panel.
func (p Panel) draw(c draw.Canvas) {
	const room = 16
	inner, style := draw.Crop(c, room, 0, room, 0), textStyle(10)
	out := p.plot()
	out.Draw(inner)
	data := out.DataCanvas(inner)
	middle := data.Center()
	style.XAlign = draw.XCenter
	c.FillText(style, vg.Point{X: middle.X, Y: c.Min.Y + 2}, clip(p.X.Label, 70))
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	c.FillText(style, vg.Point{X: c.Min.X, Y: middle.Y}, clip(p.Y.Label, 50))
}

func (p Panel) plot() *plot.Plot {
	out := plot.New()
	out.Title.Text, out.Title.TextStyle.Font = clip(p.Title, 70), textStyle(11).Font
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gray(232), gray(232)
	var bands, rest []plot.Plotter
	for _, s := range p.Series {
		s.Points = p.shown(s)
		if s.Style == Band || s.Style == Bars {
			bands = append(bands, drawn(s))
		} else {
			rest = append(rest, drawn(s))
		}
	}
	// Bands are opaque, since PDF viewers differ on transparency, so they go first.
	out.Add(shading(p.Spans), grid)
	out.Add(append(bands, rest...)...)
	xs, ys := p.values()
	p.X.apply(&out.X, xs)
	p.Y.apply(&out.Y, ys)
	return out
}

// shown returns the points of a series that the axes can hold.
func (p Panel) shown(s Series) []Point {
	return slices.DeleteFunc(slices.Clone(s.Points), func(at Point) bool { return !p.X.shows(at.X) || !p.Y.shows(at.Y) })
}

// values returns what each axis must cover.
func (p Panel) values() (xs, ys []float64) {
	for _, s := range p.Series {
		for _, at := range p.shown(s) {
			xs, ys = append(xs, at.X), append(ys, at.Y)
			if at.Low != at.High {
				ys = append(ys, at.Low, at.High)
			}
		}
		if s.Style == Bars {
			ys = append(ys, 0)
		}
	}
	return xs, ys
}

func (a Axis) shows(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) && (!a.Log || x > 0) }

func (a Axis) apply(out *plot.Axis, values []float64) {
	out.Tick.Label.Font = textStyle(9).Font
	out.Min, out.Max = a.span(values)
	out.Padding = 0
	switch {
	case a.Names != nil:
		var ticks plot.ConstantTicks
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: clip(name, max(4, 70/len(a.Names)))})
		}
		out.Tick.Marker = ticks
	case a.Log:
		out.Scale, out.Tick.Marker = plot.LogScale{}, plot.TickerFunc(logTicks)
	default:
		out.Tick.Marker = plot.TickerFunc(linearTicks)
	}
}

// span returns a range that holds the values, with a little room.
func (a Axis) span(values []float64) (low, high float64) {
	values = slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !a.shows(x) })
	switch {
	case a.Min < a.Max && a.shows(a.Min) && a.shows(a.Max):
		return a.Min, a.Max
	case a.Names != nil:
		return -0.6, float64(len(a.Names)) - 0.4
	case len(values) == 0:
		return 1, 10
	}
	low, high = slices.Min(values), slices.Max(values)
	if a.Log {
		room := max(1.1, math.Pow(high/low, 0.04))
		return low / room, high * room
	}
	room := 0.04 * (high - low)
	if room <= 1e-9*math.Abs(high) {
		room = max(0.1*math.Abs(high), 1e-9)
	}
	return low - room, high + room
}

func tick(x float64) plot.Tick { return plot.Tick{Value: x, Label: strconv.FormatFloat(x, 'g', 6, 64)} }

func linearTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/8)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(step*factor) <= 8 {
			step *= factor
			break
		}
	}
	for n := math.Ceil(low / step); n*step <= high && len(ticks) < 20; n++ {
		ticks = append(ticks, tick(n*step+0)) // adding 0 turns -0 into 0
	}
	return ticks
}

func logTicks(low, high float64) (ticks []plot.Tick) {
	decades, factors := math.Log10(high/low), []float64{1}
	if decades < 0.7 {
		return linearTicks(low, high)
	} else if decades < 2.8 {
		factors = []float64{1, 2, 5}
	}
	every := math.Ceil(decades / 8)
	for e := every * math.Floor(math.Log10(low)/every); math.Pow(10, e) <= high; e += every {
		for _, factor := range factors {
			if x := factor * math.Pow(10, e); x >= low && x <= high {
				ticks = append(ticks, tick(x))
			}
		}
	}
	return ticks
}
