package report

import (
	"cmp"
	"html/template"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/chart"
)

func (p *page) addCharts(f chart.Figure) error {
	if len(f.Panels) > mostPanels {
		p.leaveOut("%d more charts, which --plot draws.", len(f.Panels)-mostPanels)
		f.Panels = f.Panels[:mostPanels]
	}
	var panels []chart.Panel
	for _, panel := range f.Panels {
		if len(panel.Series) > mostSeries || len(panel.X.Names)+len(panel.Y.Names) > mostSeries {
			p.leaveOut("The chart of %s, which would have over %d curves or bars.", nameOf(panel), mostSeries)
			continue
		}
		panels = append(panels, p.thinned(panel))
	}
	f.Panels, p.Stacked = panels, f.Columns == 1
	var svg strings.Builder
	if err := f.WriteInline(&svg); err != nil {
		return err
	}
	p.Charts = template.HTML(svg.String()) // chart has escaped its text
	return nil
}

func nameOf(panel chart.Panel) string { return cmp.Or(panel.Y.Label, panel.X.Label) }

// thinned shares the points that a panel may have among its series.
func (p *page) thinned(panel chart.Panel) chart.Panel {
	points := 0
	for _, s := range panel.Series {
		points += len(s.Points)
	}
	if points <= mostPoints {
		return panel
	}
	most := mostPoints / len(panel.Series)
	panel.Series = slices.Clone(panel.Series)
	for i, s := range panel.Series {
		if len(s.Points) <= most {
			continue
		}
		kept := make([]chart.Point, most)
		for j := range kept {
			kept[j] = s.Points[j*(len(s.Points)-1)/(most-1)]
		}
		panel.Series[i].Points = kept
	}
	p.leaveOut("All but %d evenly spaced points of each curve of %s, so a short peak may be missing. --plot draws them all.", most, nameOf(panel))
	return panel
}
