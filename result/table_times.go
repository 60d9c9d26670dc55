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
	rival  bool // it stands beside those of other cases
}

// writeTimes writes the windows and the snapshots, with a line for each time.
func (t *table) writeTimes() {
	if len(t.members) == 1 {
		m := &t.members[0]
		t.writeCurves("Jobs by the window in which they arrived", "window to", t.curves(m, t.timed(Response, ResponseP99, ResponseOver, Loss, Attempts)...))
		t.writeCurves("Servers over time", "time", t.curves(m, t.timed(Queue, Held, Utilization, VirtualWait)...))
		return
	}
	if len(t.members) > mostCurves {
		return
	}
	byCase := func(key Key) (all []curve) {
		for i := range t.members {
			curves := t.curves(&t.members[i], key)
			if curves != nil {
				curves[0].title, curves[0].rival = t.members[i].name, true
				if curves[0].method != Simulation {
					curves[0].title += ", " + string(curves[0].method)
				}
				all = append(all, curves[0])
			}
		}
		return all
	}
	windowed := t.timed(ResponseP99, ResponseOver, Loss)
	for _, key := range windowed {
		t.writeCurves("By the window in which jobs arrived: "+t.title(key), "window to", byCase(key))
	}
	if windowed == nil {
		t.writeCurves("Over time: "+words.Metric(Queue), "time", byCase(Key{Metric: Queue, Group: All}))
	}
}

// timed returns the keys, less their times, of the whole farm's curves of some metrics.
// A metric has one for each threshold.
func (t *table) timed(metrics ...Metric) (keys []Key) {
	for _, metric := range metrics {
		for _, key := range t.keys(func(k Key) bool { return k.Metric == metric && k.Group == All && k.Time.Valid }) {
			if !slices.Contains(keys, key.timeless()) {
				keys = append(keys, key.timeless())
			}
		}
	}
	return keys
}

func (k Key) timeless() Key {
	k.Time = Optional{}
	return k
}

// curves returns a case's curve of each key. A simulated one is followed by
// that of the closest theory, or of the log.
func (t *table) curves(m *member, keys ...Key) (curves []curve) {
	for _, key := range keys {
		at, methods := map[float64]figure{}, map[Method]bool{}
		for _, f := range m.figures(func(k Key) bool { return k.Time.Valid && k.timeless() == key }) {
			at[f[0].Time.Value] = f
			for _, row := range f {
				methods[row.Method] = true
			}
		}
		title := t.title(key)
		if methods[Simulation] {
			curves = append(curves, curve{title: title, method: Simulation, at: at})
			title = ""
		}
		for _, method := range []Method{Measured, Exact, Refined2, Refined, Fluid} {
			if !methods[method] {
				continue
			}
			if title != "" {
				title += ", "
			}
			curves = append(curves, curve{title: title + string(method), method: method, at: at})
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
		cell := t.cell
		if c.rival {
			cell = t.comparedCell
		}
		g.columns = append(g.columns, column{title: c.title, cell: func(i int) string { return cell(c.at[times[i]], c.method) }})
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
