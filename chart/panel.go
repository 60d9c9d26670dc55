package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// draw sets the axes' labels itself: the library centres them by value, which on a
// log axis squeezes the panel.
func (p Panel) draw(c draw.Canvas, letters lettering) {
	size, style := c.Size(), textStyle(letters.label)
	sideways := p.liesSideways(size.X, letters)
	below, beside := p.X.Label, p.Y.Label
	if sideways {
		below, beside = beside, ""
	}
	under, left := wrap(below, letters.label, size.X, 2), wrap(beside, letters.label, size.Y, 2)
	room := func(lines int) vg.Length { return letters.label * (0.4 + 1.2*vg.Length(lines)) }
	inner := draw.Crop(c, room(len(left)), 0, room(max(1, len(under))), 0)
	out := p.plot(size, letters, sideways)
	out.Draw(inner)
	data := out.DataCanvas(inner)
	if sideways && p.nameStep(size, letters) == 1 {
		p.writeValues(data, out, letters.small)
	}
	// A label is centred on the data as far as the panel's edges allow.
	centre := func(line string, middle, low, high vg.Length) vg.Length {
		return max(low+style.Width(line)/2, min(middle, high-style.Width(line)/2))
	}
	style.XAlign = draw.XCenter
	for i, line := range under {
		y := c.Min.Y + 2 + 1.2*letters.label*vg.Length(len(under)-1-i)
		c.FillText(style, vg.Point{X: centre(line, data.Center().X, c.Min.X, c.Max.X), Y: y}, line)
	}
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	for i, line := range left {
		x := c.Min.X + 1.2*letters.label*vg.Length(i)
		c.FillText(style, vg.Point{X: x, Y: centre(line, data.Center().Y, c.Min.Y, c.Max.Y)}, line)
	}
}

func (p Panel) plot(size vg.Point, letters lettering, sideways bool) *plot.Plot {
	out, width := plot.New(), size.X
	out.Title.Text = strings.Join(wrap(p.Title, letters.title, width, 2), "\n")
	out.Title.TextStyle.Font = textStyle(letters.title).Font
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = gray(232), gray(232)
	var bands, rest []plot.Plotter
	for _, s := range p.Series {
		s.Points = p.shown(s)
		if s.Style == Band || s.Style == Bars {
			bands = append(bands, drawn{s, sideways})
		} else {
			rest = append(rest, drawn{s, sideways})
		}
	}
	// Bands are opaque, since PDF viewers differ on transparency, so they go first.
	out.Add(shading{p.Spans, sideways}, grid)
	out.Add(append(bands, rest...)...)
	xs, ys := p.values()
	if sideways {
		grid.Horizontal.Color = nil
		p.applySideways(out, ys, size, letters)
	} else {
		p.X.apply(&out.X, xs, letters.small)
		p.Y.apply(&out.Y, ys, letters.small)
		if counts(xs) {
			ticks := out.X.Tick.Marker.Ticks(out.X.Min, out.X.Max)
			out.X.Tick.Marker = plot.ConstantTicks(slices.DeleteFunc(ticks, func(t plot.Tick) bool { return math.Abs(t.Value-math.Round(t.Value)) > 1e-6 }))
		}
	}
	out.X.Tick.Marker = spaced(out.X, width*0.8)
	return out
}

// counts reports whether the values are all whole and positive, as numbers of servers are.
func counts(values []float64) bool {
	return len(values) > 0 && !slices.ContainsFunc(values, func(x float64) bool { return x < 1 || x != math.Round(x) })
}

// spaced returns an axis's ticks, less the labels that would run into the one before.
func spaced(axis plot.Axis, length vg.Length) plot.ConstantTicks {
	ticks := axis.Tick.Marker.Ticks(axis.Min, axis.Max)
	free := vg.Length(math.Inf(-1))
	for i, t := range ticks {
		middle, half := length*vg.Length(axis.Norm(t.Value)), axis.Tick.Label.Width(t.Label)/2
		if middle-half < free {
			ticks[i].Label = ""
		} else {
			free = middle + half + 2
		}
	}
	return ticks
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

func (a Axis) apply(out *plot.Axis, values []float64, size vg.Length) {
	out.Tick.Label.Font = textStyle(size).Font
	out.Min, out.Max = a.span(values)
	out.Padding = 0
	switch {
	case a.Names != nil:
		var ticks plot.ConstantTicks
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: clip(name, 200)})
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
