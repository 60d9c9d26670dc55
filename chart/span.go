package chart

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lbsim/lbsim/result"
)

// Span is a stretch of the X axis that is shaded, such as an incident.
type Span struct {
	Name        string  // in the legend; "" for none
	From, Until float64 // an Until of zero means to the end
}

// shaded is the style of a span's entry in the legend.
const shaded Style = -1

const spanGray = 224

// shading is spans as a [plot.Plotter].
type shading struct {
	spans    []Span
	sideways bool
}

// Plot implements [plot.Plotter].
func (sh shading) Plot(c draw.Canvas, p *plot.Plot) {
	place, x, y := placer(c, p, sh.sideways), p.X, p.Y
	if sh.sideways {
		x, y = y, x
	}
	var edges [][]vg.Point // which tell apart spans that overlap
	for _, s := range sh.spans {
		from, until := max(s.From, x.Min), min(s.Until, x.Max)
		if s.Until == 0 {
			until = x.Max
		}
		if !(from < until) {
			continue
		}
		corners := []vg.Point{place(from, y.Min), place(from, y.Max), place(until, y.Max), place(until, y.Min)}
		c.FillPolygon(gray(spanGray), corners)
		edges = append(edges, corners[:2], corners[2:])
	}
	c.StrokeLines(draw.LineStyle{Color: gray(170), Width: 0.5}, edges...)
}

// entries returns what the panel's legend may list: its series, and each name of a span once.
func (p Panel) entries() []Series {
	entries, seen := slices.Clone(p.Series), map[string]bool{}
	for _, s := range p.Spans {
		if !seen[s.Name] {
			entries = append(entries, Series{Name: s.Name, Style: shaded, Points: []Point{{}}})
		}
		seen[s.Name] = true
	}
	return entries
}

// incident is what a picture needs of one in a scenario.
type incident struct{ From, Until float64 }

// incidentsOf returns the distinct spans of the incidents of all a result's cases.
func incidentsOf(res *result.Result) (spans []Span) {
	var about struct{ Incidents []incident }
	_ = json.Unmarshal(res.Scenario, &about) // with no scenario there are none
	seen := map[incident]bool{}
	for _, c := range res.Cases() {
		if c.Rows == nil {
			continue
		}
		for _, one := range withSettings(about.Incidents, c.Case) {
			if !seen[one] {
				spans = append(spans, Span{Name: "incident", From: one.From, Until: one.Until})
			}
			seen[one] = true
		}
	}
	return spans
}

// withSettings returns the incidents as one case of a sweep has them.
func withSettings(incidents []incident, settings result.Case) []incident {
	incidents = slices.Clone(incidents)
	for _, s := range settings {
		path := strings.Split(s.Key, ".")
		if path[0] != "incidents" {
			continue
		}
		// A study from Go may label its cases with anything, which then shades nothing.
		if len(path) == 1 {
			incidents = nil
			if json.Unmarshal(s.Value, &incidents) != nil {
				return nil
			}
			continue
		}
		i, err := strconv.Atoi(path[1])
		if err != nil || i < 0 || i >= len(incidents) {
			continue
		}
		time, _ := number(s) // null is 0, as an absent key is
		switch strings.Join(path[2:], ".") {
		case "":
			incidents[i] = incident{}
			if json.Unmarshal(s.Value, &incidents[i]) != nil {
				return nil
			}
		case "from":
			incidents[i].From = time
		case "until":
			incidents[i].Until = time
		}
	}
	return incidents
}
