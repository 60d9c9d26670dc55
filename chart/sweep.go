package chart

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// sweepPanels draws the response's tail, and the main figures of the whole farm.
func sweepPanels(res *result.Result) []Panel {
	members := membersOf(res)
	panels := []Panel{tailPanel(members, res.TimeUnit)}
	for _, metric := range []result.Metric{result.Response, result.ResponseP99, result.Queue, result.Held, result.Loss, result.Attempts, result.Slowdown} {
		key := result.Key{Metric: metric, Group: result.All}
		panels = append(panels, casePanel(members, key, labelOf(key, res.TimeUnit)))
	}
	return panels
}

// labelOf returns a figure in words, with its unit.
func labelOf(key result.Key, unit string) string {
	time := key.Time
	key.Time = result.Optional{}
	text := words.Phrase(key, unit)
	if time.Valid {
		text += " at time " + words.WithUnit(words.Number(time.Value), unit)
	}
	return words.Heading(text, words.Unit(key.Metric, unit))
}

// drawable reports whether a row is a value of its figure, and not a spread or a difference.
func drawable(r result.Row) bool { return r.Method != result.CLT && r.Method != result.Difference }

// casePanel draws one figure against the swept number with the most values, or as bars if no key is a number.
func casePanel(members []member, key result.Key, label string) Panel {
	members = slices.Clone(members)
	found := false
	for i := range members {
		m := &members[i]
		m.rows = m.rows.Where(func(r result.Row) bool { return r.Key == key && drawable(r) })
		found = found || len(m.rows) > 0
		if slices.Contains(m.infinite, key) {
			m.trouble = "infinite"
		}
		if len(m.rows) == 0 {
			m.trouble = cmp.Or(m.trouble, "no figure")
		}
	}
	p := Panel{Y: Axis{Label: label}}
	if !found {
		return p
	}
	across := numericKey(members)
	if across < 0 || len(members[0].settings) > 1 { // a lone curve ranks nothing, and its legend names the method
		for i := range members {
			members[i].dropLoneLimits()
		}
	}
	if across < 0 {
		p.addBars(members)
	} else {
		p.addCurves(members, across)
	}
	return p
}

func (p *Panel) addCurves(members []member, across int) {
	all := along(members, across)
	first, last := all[0].x, all[len(all)-1].x
	p.X = Axis{Label: words.Key(members[0].settings[across].Key), Log: first > 0 && last >= 50*first}
	curves := map[int][]placedMember{}
	for _, m := range all {
		curves[m.curve] = append(curves[m.curve], m)
	}
	for color := range len(curves) {
		var rows result.Rows
		places := map[string]float64{}
		for _, m := range curves[color] {
			for _, row := range m.rows {
				rows, places[row.Case.String()] = append(rows, row), m.x
			}
		}
		p.addJoined(curves[color][0].name, color, rows, func(r result.Row) float64 { return places[r.Case.String()] })
	}
	p.markTroubles(all)
	p.Y.Log = p.spansDecades()
}

// addJoined is add for figures that follow each other. If they are only simulated, a line joins them.
func (p *Panel) addJoined(name string, color int, rows result.Rows, x func(result.Row) float64) {
	first := len(p.Series)
	p.add(name, color, rows, x)
	if len(p.Series) == first+1 && p.Series[first].Style == Marks {
		p.Series[first].Style = Joined
		p.Series[first].Name = cmp.Or(name, p.Series[first].Name)
	}
}

// markTroubles shades each X at which some case has trouble. The cases are in the order of X.
func (p *Panel) markTroubles(all []placedMember) {
	first, last := all[0].x, all[len(all)-1].x
	shift := func(x, part float64) float64 {
		if p.X.Log {
			return x * math.Pow(last/first, part)
		}
		return x + part*cmp.Or(last-first, 1)
	}
	byX := map[float64][]member{}
	for _, m := range all {
		byX[m.x] = append(byX[m.x], m.member)
	}
	places := map[string][]float64{} // of each kind of trouble, which has one entry in the legend
	var kinds []string
	xs := slices.Sorted(maps.Keys(byX))
	for _, x := range xs {
		kind := troubles(byX[x])
		if kind == "" {
			continue
		}
		if places[kind] == nil {
			kinds = append(kinds, kind)
		}
		places[kind] = append(places[kind], x)
	}
	for _, kind := range kinds {
		name := "at " + listed(places[kind]) + ", " + kind
		for _, x := range places[kind] {
			span := Span{Name: name, From: shift(x, -0.015), Until: shift(x, 0.015)}
			i, _ := slices.BinarySearch(xs, x)
			if i > 0 { // the shade must not reach a neighbour that is well
				span.From = max(span.From, (xs[i-1]+x)/2)
			}
			if i+1 < len(xs) {
				span.Until = min(span.Until, (x+xs[i+1])/2)
			}
			p.Spans = append(p.Spans, span)
		}
		p.X.Min, p.X.Max = shift(first, -0.04), shift(last, 0.04)
	}
}

// listed returns some rising numbers in words.
func listed(xs []float64) string {
	first, last := words.Number(xs[0]), words.Number(xs[len(xs)-1])
	switch len(xs) {
	case 1:
		return first
	case 2:
		return first + " and " + last
	}
	return fmt.Sprintf("%d places from %s to %s", len(xs), first, last)
}

// spansDecades reports whether the values are so far apart that a linear axis would hide the small ones.
func (p Panel) spansDecades() bool {
	least, most := math.Inf(1), 0.0
	for _, s := range p.Series {
		for _, at := range s.Points {
			least, most = min(least, at.Y), max(most, at.Y)
		}
	}
	return least > 0 && most > 30*least
}

func (p *Panel) addBars(members []member) {
	for i := range members {
		members[i].rows = ownRows(members[i].rows)
	}
	p.Title = barsTitle(members)
	for i, m := range members {
		x := float64(i)
		p.X.Names = append(p.X.Names, m.label())
		if m.trouble != "" {
			p.Spans = append(p.Spans, Span{From: x - 0.45, Until: x + 0.45})
		}
		if len(m.rows) == 0 {
			continue
		}
		p.Series = append(p.Series, Series{Style: Bars, Color: i, Points: []Point{At(x, m.rows[0])}})
		if theory := m.rows[1:]; len(theory) > 0 {
			p.Series = append(p.Series, Series{Style: Dashed, Color: i, fullName: string(theory[0].Method), Points: []Point{{X: x - 0.4, Y: theory[0].Value}, {X: x + 0.4, Y: theory[0].Value}}})
		}
	}
}

// barsTitle says which methods the bars and the dashes over them are by. Simulated bars alone need no title.
func barsTitle(members []member) string {
	var methods []string
	dashes := ""
	for _, m := range members {
		if len(m.rows) > 0 && !slices.Contains(methods, string(m.rows[0].Method)) {
			methods = append(methods, string(m.rows[0].Method))
		}
		switch {
		case len(m.rows) < 2:
		case m.rows[1].Method == result.Measured:
			dashes = "; dashes: measured in the log"
		default:
			dashes = "; dashes: the best other theory"
		}
	}
	title := strings.Join(methods, " or ") + dashes
	if title == string(result.Simulation) {
		return ""
	}
	return "bars: " + title
}
