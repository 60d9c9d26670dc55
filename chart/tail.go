package chart

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// mostTails is how many curves have a colour of their own.
const mostTails = 8

// tailPanel draws the share of jobs slower than each time, with a curve for each case.
func tailPanel(members []member, unit string) Panel {
	p := Panel{X: Axis{Label: words.Heading("response time", unit)}, Y: Axis{Label: "share of jobs that are slower", Log: true}}
	if !slices.ContainsFunc(members, func(m member) bool { return m.tail != nil }) {
		return p
	}
	shown, where := comparableTails(members)
	var cases []member
	var ends []float64
	for _, m := range shown {
		if m.tail == nil {
			m.trouble = cmp.Or(m.trouble, "no curve")
		}
		cases = append(cases, m.member)
		if m.tail == nil || len(p.Series) == mostTails {
			continue
		}
		s := Series{Name: cmp.Or(m.name, string(result.Simulation)), Style: Joined, Color: m.curve}
		for i, time := range m.tail {
			s.Points = append(s.Points, Point{X: time, Y: m.tail.Share(i)})
		}
		p.Series, ends = append(p.Series, s), append(ends, m.tail[len(m.tail)-1])
	}
	if len(p.Series) == mostTails && len(shown) > mostTails {
		where = strings.TrimSpace(fmt.Sprintf("the first %d of %d cases %s", mostTails, len(shown), where))
	}
	p.Title = strings.Trim(where+". "+troubles(cases), ". ")
	if slices.Max(ends) > 10*slices.Min(ends) {
		p.logTime()
	}
	if len(members) == 1 {
		p.addPercentiles(members[0].rows)
	}
	return p
}

// logTime makes room for tails of very different lengths. It leaves out the fastest job, which may be close to 0.
func (p *Panel) logTime() {
	p.X.Log = true
	for i := range p.Series {
		p.Series[i].Points = p.Series[i].Points[1:]
	}
}

// comparableTails returns the cases whose tails belong in one panel, and says which they are.
// Where the other panels have several curves, these are their cases at the highest X that has a tail.
func comparableTails(members []member) (shown []placedMember, where string) {
	across := numericKey(members)
	if across < 0 || len(members[0].settings) == 1 {
		picked := min(len(members), mostTails)
		if across < 0 {
			picked = len(members)
		}
		for i := range picked {
			shown = append(shown, placedMember{member: members[i*(len(members)-1)/max(1, picked-1)], curve: i})
		}
		if !slices.ContainsFunc(shown, func(m placedMember) bool { return m.tail != nil }) {
			shown[0].member = members[slices.IndexFunc(members, func(m member) bool { return m.tail != nil })]
		}
		if picked < len(members) {
			where = fmt.Sprintf("%d of %d cases", picked, len(members))
		}
		return shown, where
	}
	all, highest := along(members, across), 0.0
	for _, m := range all {
		if m.tail != nil {
			highest = m.x
		}
	}
	shown = slices.DeleteFunc(all, func(m placedMember) bool { return m.x != highest })
	return shown, "at " + words.Setting(members[0].settings[across].Key, []byte(result.Some(highest).String()))
}

// addPercentiles marks where the best theory, or a log, puts the percentiles.
func (p *Panel) addPercentiles(rows result.Rows) {
	for _, method := range []result.Method{result.Measured, result.Exact, result.Refined, result.Fluid} {
		s := Series{Name: string(method) + " percentiles", Style: Marks, Color: 1}
		for _, row := range rows {
			below, percentile := row.Metric.Quantile()
			if percentile && row.Metric.Base() == result.Response && row.Method == method && row.Group == result.All && !row.Time.Valid {
				s.Points = append(s.Points, Point{X: row.Value, Y: 1 - below})
			}
		}
		if s.Points != nil {
			p.Series = append(p.Series, s)
			return
		}
	}
}
