package chart

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// mostGroups is how many clusters or classes a panel shows.
const mostGroups = 6

// Of returns the picture that suits a result: figures against the swept key for a
// sweep, against time for snapshots and windows, and else the tails and the response. Marks are
// simulated, lines are theory or what a log measured, and the shaded band is where 95% of single runs lie.
// Windows with incidents or a client are drawn by [OverTime]. A case with no answer is shaded, or
// named in a panel's title. [Options.Figure] draws other metrics, scales and sizes.
func Of(res *result.Result) Figure {
	f := Figure{Title: titleOf(res)}
	shots := res.Rows.Where(func(r result.Row) bool { return r.Time.Valid && !ofWindow(r) })
	windows := res.Rows.Where(ofWindow)
	whole, unit := res.Rows.Where(func(r result.Row) bool { return !r.Time.Valid }), res.TimeUnit
	switch {
	case res.Orders != nil:
		f.Panels = []Panel{orderPanel(res)}
	case res.Fit != nil:
		f.Panels = fitPanels(res)
	case isScaled(res):
		f.Panels, f.Columns = scalingPanels(res), 1
	case res.Tuning != nil:
		f.Panels = tuningPanels(res)
	case res.Plans != nil:
		f.Panels = answerPanels(res.Plans)
	case res.Tried != nil:
		f.Panels = trialPanels(res, result.Key{})
	case suitsOverTime(res):
		return OverTime(res)
	case len(res.Rows) > 0 && res.Rows[0].Case != nil:
		f.Panels = sweepPanels(res)
	case len(shots) > 0 && shots[0].Time != shots[len(shots)-1].Time:
		f.Panels = append(timePanels(shots, unit), windowPanels(windows, unit)...)
		spans := incidentsOf(res)
		for i := range f.Panels {
			f.Panels[i].Spans = spans
		}
	case len(windows) > 0:
		f.Panels = slices.Concat(windowPanels(windows, unit), []Panel{tailPanel(membersOf(res), unit)}, wholePanels(whole, unit))
	default:
		f.Panels = slices.Concat([]Panel{tailPanel(membersOf(res), unit)}, wholePanels(whole, unit), positionPanels(whole, unit), levelPanels(whole))
	}
	f.Panels = slices.DeleteFunc(f.Panels, Panel.empty)
	return f
}

func (p Panel) empty() bool { return len(p.Series) == 0 }

func titleOf(res *result.Result) string {
	var about struct {
		Name string `json:"name"`
	}
	_ = json.Unmarshal(res.Scenario, &about) // with no scenario there is no title
	switch {
	case res.Verdict == "":
		return about.Name
	case about.Name == "":
		return "verdict " + string(res.Verdict)
	}
	return about.Name + ": verdict " + string(res.Verdict)
}

// add draws one figure by every method that has it. The legend names the methods
// for the panel's first figure only.
func (p *Panel) add(name string, color int, rows result.Rows, x func(result.Row) float64) {
	styles := map[result.Method]Style{
		result.Simulation: Marks, result.Exact: Dotted, result.Refined: Dashed, result.Fluid: Line, result.CLT: Band, result.Ideal: Dotted,
		result.Measured: Dashed, result.Refined2: Dashed,
	}
	first, named := len(p.Series) == 0, false
	for _, method := range result.Methods() {
		s := Series{Style: styles[method], Color: color, longDashes: method == result.Refined2}
		for _, row := range rows {
			if row.Method == method {
				s.Points = append(s.Points, At(x(row), row))
			}
		}
		if len(s.Points) == 0 {
			continue
		}
		if s.Name = string(method); method == result.CLT {
			s.Name = "95% band of one run"
		}
		s.fullName = strings.TrimPrefix(name+", "+s.Name, ", ")
		if slices.ContainsFunc(s.Points, func(at Point) bool { return at.far }) {
			s.Name += " limit (may be far off)"
		}
		switch {
		case name != "" && !named:
			s.Name = name + ", " + s.Name
		case !first:
			s.Name = ""
		}
		p.Series, named = append(p.Series, s), true
	}
}

func pick(rows result.Rows, metric result.Metric, group string) result.Rows {
	return rows.Where(func(r result.Row) bool { return r.Metric == metric && r.Group == group })
}

// groups returns the clusters or classes that have a metric, without All.
func groups(rows result.Rows, metric result.Metric) (names []string) {
	for _, row := range rows {
		if row.Metric == metric && row.Group != result.All && len(names) < mostGroups && !slices.Contains(names, row.Group) {
			names = append(names, row.Group)
		}
	}
	return names
}

func timePanels(rows result.Rows, unit string) []Panel {
	time, x := timeAxis(result.Queue, unit), func(r result.Row) float64 { return r.Time.Value }
	queue := Panel{X: time, Y: Axis{Label: "mean jobs per server"}}
	queue.add("", 0, pick(rows, result.Queue, result.All), x)
	tails := Panel{X: time, Y: Axis{Label: "share of servers with at least n jobs"}}
	all, deepest := pick(rows, result.Tail, result.All), 1
	for _, row := range all {
		if row.Value > 0.02 {
			deepest = max(deepest, row.Level)
		}
	}
	for n, color := 1, 0; n <= deepest; n, color = n+1+(deepest-1)/5, color+1 {
		tails.add(fmt.Sprintf("n = %d", n), color, all.Where(func(r result.Row) bool { return r.Level == n }), x)
	}
	clusters := Panel{X: time, Y: Axis{Label: "mean jobs per server, by cluster"}}
	for i, name := range groups(rows, result.Queue) {
		clusters.add(name, i, pick(rows, result.Queue, name), x)
	}
	wait := Panel{X: time, Y: Axis{Label: words.Heading("virtual wait", unit)}}
	wait.add("", 0, pick(rows, result.VirtualWait, result.All), x)
	held := Panel{X: time, Y: Axis{Label: "mean jobs held at the balancer"}}
	held.add("", 0, pick(rows, result.Held, result.All), x)
	return []Panel{queue, tails, clusters, wait, held}
}

func levelPanels(rows result.Rows) []Panel {
	linear := Panel{X: Axis{Label: "jobs n"}, Y: Axis{Label: "share of servers with at least n jobs"}}
	log := linear
	log.Y = Axis{Label: linear.Y.Label, Log: true, Min: 1e-7, Max: 2}
	names := groups(rows, result.Tail)
	if names == nil {
		names = []string{result.All}
	}
	level := func(r result.Row) float64 { return float64(r.Level) }
	for i, group := range names {
		tails, name := pick(rows, result.Tail, group), group
		if group == result.All {
			name = ""
		}
		linear.add(name, i, reaching(tails, 1e-4), level)
		log.add(name, i, reaching(tails, 1e-7).Where(func(r result.Row) bool { return r.Method != result.CLT }), level)
	}
	return []Panel{linear, log}
}

// reaching keeps the levels up to the last at which some method is above floor.
func reaching(tails result.Rows, floor float64) result.Rows {
	last := 0
	for _, row := range tails {
		if row.Value >= floor {
			last = max(last, row.Level)
		}
	}
	return tails.Where(func(r result.Row) bool { return r.Level <= last })
}
