package chart

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	panelWidth       = 5.2 * vg.Inch
	panelHeight      = 3.6 * vg.Inch
	leastPanelWidth  = 3 * vg.Inch // beside another
	leastPanelHeight = 1.1 * vg.Inch
	mostPanelHeight  = 20 * vg.Inch
	margin           = vg.Length(10)
)

// checkSize refuses sizes in inches that leave no room for the data, or would fill the memory.
func checkSize(width, height float64) error {
	if width != 0 && !(width >= 2 && width <= 40) {
		return fmt.Errorf("the width of a plot must be from 2 to 40 inches, not %v", width)
	}
	if height != 0 && !(height >= 1.5 && height <= 40) {
		return fmt.Errorf("the height of a plot must be from 1.5 to 40 inches, not %v", height)
	}
	return nil
}

// layout is where the parts of a figure go.
type layout struct {
	title         []string
	panels        []Panel
	columns       int
	letters       lettering
	common        legend   // below all panels
	own           []legend // below each panel
	panel         vg.Point // the size of each
	titleHeight   vg.Length
	legendHeights []vg.Length // of each row
	width, height vg.Length
}

func (f Figure) layOut() layout {
	l := layout{panels: f.Panels, columns: f.columns(), panel: vg.Point{X: panelWidth, Y: panelHeight}}
	if f.SameScales {
		l.panels = sameScales(f.Panels)
	}
	if f.Width > 0 {
		l.panel.X = vg.Length(f.Width) * vg.Inch / vg.Length(l.columns)
		l.panel.Y = max(2*vg.Inch, l.panel.X*panelHeight/panelWidth)
	}
	l.width = vg.Length(l.columns) * l.panel.X
	l.letters = letteringFor(l.panel.X)
	l.title = wrap(f.Title, l.letters.heading, l.width-margin, 2)
	if l.title != nil {
		l.titleHeight = l.letters.heading * (0.8 + 1.2*vg.Length(len(l.title)))
	}
	for _, p := range f.Panels {
		l.panel.Y = max(l.panel.Y, min(mostPanelHeight, p.heightForNames(l.panel.X-2*margin, l.letters)))
	}
	l.placeLegends()
	l.height = l.titleHeight + l.common.height()
	for _, height := range l.legendHeights {
		l.height += height
	}
	rows := vg.Length(len(l.legendHeights))
	if f.Height > 0 {
		l.panel.Y = (vg.Length(f.Height)*vg.Inch - l.height) / rows
	}
	l.height += rows * l.panel.Y
	return l
}

func (l *layout) placeLegends() {
	l.own = make([]legend, len(l.panels))
	l.legendHeights = make([]vg.Length, (len(l.panels)+l.columns-1)/l.columns)
	entries, common := commonEntries(l.panels)
	last, _ := commonEntries(l.panels[len(l.panels)-1:])
	// In a stack, a legend at the foot would seem to be that of the last panel.
	if common && (l.columns > 1 || len(last) > 0) {
		l.common = newLegend(entries, l.width, l.letters.small)
		return
	}
	for i, p := range l.panels {
		l.own[i] = newLegend(p.entries(), l.panel.X, l.letters.small)
		l.legendHeights[i/l.columns] = max(l.legendHeights[i/l.columns], l.own[i].height())
	}
}

func (f Figure) columns() int {
	if f.Columns > 0 {
		return f.Columns
	}
	most := 3
	if f.Width > 0 {
		most = min(most, max(1, int(vg.Length(f.Width)*vg.Inch/leastPanelWidth)))
	}
	if len(f.Panels) == 4 {
		return min(2, most)
	}
	return min(len(f.Panels), most)
}

func (l layout) draw(page draw.Canvas) {
	page.SetColor(white())
	page.Fill(page.Path())
	title := textStyle(l.letters.heading)
	title.XAlign = draw.XCenter
	for i, line := range l.title {
		page.FillText(title, vg.Point{X: l.width / 2, Y: l.height - l.letters.heading*(1.54+1.2*vg.Length(i))}, line)
	}
	top := l.height - l.titleHeight
	for i, p := range l.panels {
		if i > 0 && i%l.columns == 0 {
			top -= l.panel.Y + l.legendHeights[i/l.columns-1]
		}
		left := vg.Length(i%l.columns) * l.panel.X
		area := page
		area.Min = vg.Point{X: left + margin, Y: top - l.panel.Y + margin/2}
		area.Max = vg.Point{X: left + l.panel.X - margin, Y: top - margin}
		p.draw(area, l.letters)
		l.own[i].draw(page, vg.Point{X: left + 2*margin, Y: top - l.panel.Y}, l.letters.small)
	}
	l.common.draw(page, vg.Point{X: 2 * margin, Y: l.common.height()}, l.letters.small)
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
