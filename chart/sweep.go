package chart

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/result"
)

// sweepPanels draws the main figures of the whole farm against the swept number
// with the most values, or as bars if no key is a number.
func sweepPanels(rows result.Rows) (panels []Panel) {
	rows = rows.Where(func(r result.Row) bool {
		return r.Group == result.All && !r.Time.Valid && r.Method != result.CLT && r.Method != result.Difference
	})
	across := numericKey(rows)
	for _, figure := range []struct {
		metric result.Metric
		label  string
	}{
		{result.Response, "mean response"}, {result.ResponseP99, "99th percentile of the response"},
		{result.Queue, "mean jobs per server"}, {result.Held, "mean jobs held at the balancer"},
		{result.Loss, "share of jobs lost"}, {result.Attempts, "mean attempts of a job"}, {result.Slowdown, "mean slowdown"},
	} {
		p, own := Panel{Y: Axis{Label: figure.label}}, pick(rows, figure.metric, result.All)
		if len(own) == 0 {
			continue
		}
		if across < 0 {
			p.addBars(own)
		} else {
			p.addCurves(own, across)
		}
		panels = append(panels, p)
	}
	return panels
}

func number(s result.Setting) (float64, bool) {
	x, err := strconv.ParseFloat(string(s.Value), 64)
	return x, err == nil
}

func numericKey(rows result.Rows) int {
	best, most := -1, 1
	for i := 0; len(rows) > 0 && i < len(rows[0].Case); i++ {
		values := map[float64]bool{}
		for _, row := range rows {
			x, ok := number(row.Case[i])
			if values[x] = true; !ok {
				clear(values)
				break
			}
		}
		if len(values) > most {
			best, most = i, len(values)
		}
	}
	return best
}

// short names a case, with none of JSON's punctuation.
func short(c result.Case) string {
	var parts []string
	for _, s := range c {
		text := strings.NewReplacer(`"kind":`, "", `"dist":`, "", `"`, "", "{", "", "}", "", ":", "=", ",", " ").Replace(s.Text())
		if !strings.HasPrefix(string(s.Value), "{") {
			text = s.Key[strings.LastIndex(s.Key, ".")+1:] + "=" + text
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, ", ")
}

// split returns the rows under each name, and the names in order of appearance.
func split(rows result.Rows, name func(result.Row) string) (names []string, byName map[string]result.Rows) {
	byName = map[string]result.Rows{}
	for _, row := range rows {
		key := name(row)
		if byName[key] == nil {
			names = append(names, key)
		}
		byName[key] = append(byName[key], row)
	}
	return names, byName
}

func (p *Panel) addCurves(rows result.Rows, across int) {
	x := func(r result.Row) float64 { value, _ := number(r.Case[across]); return value }
	slices.SortStableFunc(rows, func(a, b result.Row) int { return cmp.Compare(x(a), x(b)) })
	p.X = Axis{Label: rows[0].Case[across].Key, Log: x(rows[0]) > 0 && x(rows[len(rows)-1]) >= 50*x(rows[0])}
	names, curves := split(rows, func(r result.Row) string { return short(slices.Delete(slices.Clone(r.Case), across, across+1)) })
	for i, name := range names {
		first := len(p.Series)
		if p.add(name, i, curves[name], x); len(p.Series) == first+1 && p.Series[first].Style == Marks {
			p.Series[first].Style = Joined
		}
	}
}

func (p *Panel) addBars(rows result.Rows) {
	names, cases := split(rows, func(r result.Row) string { return short(r.Case) })
	for i, name := range names {
		p.X.Names = append(p.X.Names, strconv.Itoa(i+1))
		x := float64(i)
		p.Series = append(p.Series, Series{Name: strconv.Itoa(i+1) + ": " + name, Style: Bars, Color: i, Points: []Point{At(x, cases[name][0])}})
		if theory := cases[name][1:]; len(theory) > 0 {
			p.Series = append(p.Series, Series{Style: Dashed, Color: i, Points: []Point{{X: x - 0.4, Y: theory[0].Value}, {X: x + 0.4, Y: theory[0].Value}}})
			p.Title = "bars: " + string(cases[name][0].Method) + "; dashes: the best other theory"
			if theory[0].Method == result.Measured {
				p.Title = "bars: simulation; dashes: measured in the log"
			}
		}
	}
	p.X.Label = "case"
}
