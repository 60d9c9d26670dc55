package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	panelWidth  = 5.2 * vg.Inch
	panelHeight = 3.6 * vg.Inch
	margin      = vg.Length(10)
)

// layout is where the parts of a figure go.
type layout struct {
	title         string
	panels        []Panel
	columns       int
	common        legend   // below all panels
	own           []legend // below each panel
	titleHeight   vg.Length
	rowHeight     vg.Length
	width, height vg.Length
}

func (f Figure) layOut() layout {
	l := layout{title: f.Title, panels: f.Panels, columns: f.columns(), rowHeight: panelHeight}
	if f.SameScales {
		l.panels = sameScales(f.Panels)
	}
	if f.Title != "" {
		l.titleHeight = 26
	}
	l.width = vg.Length(l.columns) * panelWidth
	l.own = make([]legend, len(f.Panels))
	if entries, ok := commonEntries(f.Panels); ok {
		l.common = newLegend(entries, l.width)
	} else {
		for i, p := range f.Panels {
			l.own[i] = newLegend(p.entries(), panelWidth)
			l.rowHeight = max(l.rowHeight, panelHeight+l.own[i].height())
		}
	}
	rows := (len(f.Panels) + l.columns - 1) / l.columns
	l.height = l.titleHeight + vg.Length(rows)*l.rowHeight + l.common.height()
	return l
}

func (f Figure) columns() int {
	switch {
	case f.Columns > 0:
		return f.Columns
	case len(f.Panels) == 4:
		return 2
	}
	return min(len(f.Panels), 3)
}

func (l layout) draw(page draw.Canvas) {
	page.SetColor(white())
	page.Fill(page.Path())
	title := textStyle(13)
	title.XAlign = draw.XCenter
	page.FillText(title, vg.Point{X: l.width / 2, Y: l.height - 20}, clip(l.title, 65*l.columns))
	for i, p := range l.panels {
		left := vg.Length(i%l.columns) * panelWidth
		top := l.height - l.titleHeight - vg.Length(i/l.columns)*l.rowHeight
		area := page
		area.Min = vg.Point{X: left + margin, Y: top - panelHeight + margin/2}
		area.Max = vg.Point{X: left + panelWidth - margin, Y: top - margin}
		p.draw(area)
		l.own[i].draw(page, vg.Point{X: left + 2*margin, Y: top - panelHeight})
	}
	l.common.draw(page, vg.Point{X: 2 * margin, Y: l.common.height()})
}

// sameScales returns the panels with one range on all axes that are alike.
func sameScales(panels []Panel) []Panel {
	type scale struct {
		label   string
		log, up bool
	}
	values := map[scale][]float64{}
	for _, p := range panels {
		across, up := scale{p.X.Label, p.X.Log, false}, scale{p.Y.Label, p.Y.Log, true}
		xs, ys := p.values()
		values[across] = append(values[across], xs...)
		values[up] = append(values[up], ys...)
	}
	panels = slices.Clone(panels)
	for i := range panels {
		x, y := &panels[i].X, &panels[i].Y
		x.Min, x.Max = x.span(values[scale{x.Label, x.Log, false}])
		y.Min, y.Max = y.span(values[scale{y.Label, y.Log, true}])
	}
	return panels
}
