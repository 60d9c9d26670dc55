package result

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
)

// mostCurves is how many cases a table by time sets side by side.
const mostCurves = 6

// curve is one figure of one case, by one method, over time.
type curve struct {
	title  string
	method Method
	at     map[float64]figure
}

// writeTimes writes the windows and the snapshots, with a line for each time.
func (t *table) writeTimes() {
	windows := []Metric{Response, ResponseP99, Loss, Attempts}
	if len(t.members) == 1 {
		m := &t.members[0]
		t.writeCurves("Jobs by the window in which they arrived", "window to", t.curves(m, windows...))
		t.writeCurves("Servers over time", "time", t.curves(m, Queue, Held, Utilization, VirtualWait))
		return
	}
	if len(t.members) > mostCurves {
		return
	}
	byCase := func(metric Metric) (all []curve) {
		for i := range t.members {
			curves := t.curves(&t.members[i], metric)
			if curves != nil {
				curves[0].title = t.members[i].name
				if curves[0].method != Simulation {
					curves[0].title += ", " + string(curves[0].method)
				}
				all = append(all, curves[0])
			}
		}
		return all
	}
	windowed := false
	for _, metric := range []Metric{ResponseP99, Loss} {
		curves := byCase(metric)
		windowed = windowed || curves != nil
		t.writeCurves("By the window in which jobs arrived: "+t.title(Key{Metric: metric}), "window to", curves)
	}
	if !windowed {
		t.writeCurves("Over time: "+words.Metric(Queue), "time", byCase(Queue))
	}
}

// curves returns the whole farm's curve of each metric. A simulated one is followed by
// that of the closest theory, or of the log.
func (t *table) curves(m *member, metrics ...Metric) (curves []curve) {
	for _, metric := range metrics {
		at, methods := map[float64]figure{}, map[Method]bool{}
		for _, f := range m.figures(func(k Key) bool { return k.Metric == metric && k.Group == All && k.Time.Valid }) {
			at[f[0].Time.Value] = f
			for _, row := range f {
				methods[row.Method] = true
			}
		}
		title := t.title(Key{Metric: metric})
		if methods[Simulation] {
			curves = append(curves, curve{title, Simulation, at})
			title = ""
		}
		for _, method := range []Method{Measured, Exact, Refined2, Refined, Fluid} {
			if !methods[method] {
				continue
			}
			if title != "" {
				title += ", "
			}
			curves = append(curves, curve{title + string(method), method, at})
			break
		}
	}
	return curves
}

func (t *table) writeCurves(heading, timeTitle string, curves []curve) {
	times, of := timesOf(curves)
	if len(times) < of {
		heading += fmt.Sprintf(" (%d of %d times, with each column's peak)", len(times), of)
	}
	g := grid{rows: len(times), labels: []column{{
		title: words.Heading(timeTitle, t.TimeUnit),
		cell:  func(i int) string { return words.Digits(times[i], 6) },
	}}}
	for _, c := range curves {
		g.columns = append(g.columns, column{title: c.title, cell: func(i int) string { return t.cell(c.at[times[i]], c.method) }})
	}
	t.grid(heading, g)
}

// timesOf returns the times to show, and how many there are in all. Of too many it takes
// some at even steps, the last, and each curve's peak, so that no spike is hidden.
func timesOf(curves []curve) (times []float64, of int) {
	var all []float64
	for _, c := range curves {
		own := slices.Sorted(maps.Keys(c.at))
		all = append(all, own...)
		peak, highest := own[0], 0.0
		for _, time := range own {
			row, _ := c.at[time].by(c.method)
			if row.Value > highest {
				peak, highest = time, row.Value
			}
		}
		times = append(times, peak, own[len(own)-1])
	}
	slices.Sort(all)
	all = slices.Compact(all)
	step := 1
	if len(all) > mostLines {
		step = len(all) / (mostLines / 3)
	}
	for i := 0; i < len(all); i += step {
		times = append(times, all[i])
	}
	slices.Sort(times)
	return slices.Compact(times), len(all)
}
