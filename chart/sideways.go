package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lbsim/lbsim/internal/words"
)

const (
	// namesPart is the most of a panel's width that the names beside it take.
	namesPart = 0.45
	// besideNames is the height that a panel's title, margins and lower axis take.
	besideNames = vg.Length(70)
)

// liesSideways reports whether some name on the X axis is wider than its place.
func (p Panel) liesSideways(width vg.Length, letters lettering) bool {
	return slices.ContainsFunc(p.X.Names, func(name string) bool {
		return textStyle(letters.small).Width(name)+4 > 0.75*width/vg.Length(len(p.X.Names))
	})
}

// heightForNames returns the height in which the names of a panel on its side stay apart.
func (p Panel) heightForNames(width vg.Length, letters lettering) vg.Length {
	if !p.liesSideways(width, letters) {
		return 0
	}
	lines := 1
	for _, name := range p.X.Names {
		lines = max(lines, len(wrapName(name, width, letters)))
	}
	return besideNames + vg.Length(len(p.X.Names))*letters.small*(0.3+1.15*vg.Length(lines))
}

// nameStep returns 1 if a panel of some size has room for every name, 2 if for every other, and so on.
func (p Panel) nameStep(size vg.Point, letters lettering) int {
	needed := p.heightForNames(size.X, letters) - besideNames
	return max(1, int(math.Ceil(float64(needed/max(1, size.Y-besideNames/2)))))
}

func wrapName(name string, width vg.Length, letters lettering) []string {
	return wrap(name, letters.small, namesPart*width, 3)
}

// applySideways puts the names down the left, and the values across with room for writeValues.
func (p Panel) applySideways(out *plot.Plot, values []float64, size vg.Point, letters lettering) {
	p.X.apply(&out.Y, nil, letters.small)
	var ticks plot.ConstantTicks
	for i, every := 0, p.nameStep(size, letters); i < len(p.X.Names); i += every {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: strings.Join(wrapName(p.X.Names[i], size.X, letters), "\n")})
	}
	out.Y.Tick.Marker, out.Y.Scale = ticks, plot.InvertedScale{Normalizer: plot.LinearScale{}}
	p.Y.apply(&out.X, values, letters.small)
	if p.Y.Min < p.Y.Max {
		return
	}
	if p.Y.Log {
		out.X.Max *= math.Pow(out.X.Max/out.X.Min, 0.2)
	} else {
		out.X.Max += 0.2 * (out.X.Max - out.X.Min)
	}
}

// writeValues puts each bar's value at its end, where one long bar leaves the others too short to read.
func (p Panel) writeValues(c draw.Canvas, out *plot.Plot, size vg.Length) {
	place, style := placer(c, out, true), textStyle(size)
	style.YAlign = draw.YCenter
	for _, s := range p.Series {
		if s.Style != Bars {
			continue
		}
		for _, at := range s.Points {
			end := place(at.X, min(max(at.Y, at.High, out.X.Min), out.X.Max))
			text := threeDigits(at.Y)
			if at.bounded {
				text = words.Bounded(0, at.High)
			}
			c.FillText(style, end.Add(vg.Point{X: 3, Y: 1}), text)
		}
	}
}

func threeDigits(x float64) string {
	if math.Abs(x) >= 100 && math.Abs(x) < 1e6 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}
