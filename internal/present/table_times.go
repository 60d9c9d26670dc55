package present

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// mostCurves is how many cases a table by time sets side by side.
const mostCurves = 6

// curve is one figure of one case, by one method, over time.
type curve struct {
	title  string
	method result.Method
	at     map[float64]figure
	rival  bool // it stands beside those of other cases
}

// writeTimes writes the windows and the snapshots, with a line for each time.
func (d *draft) writeTimes() {
	if len(d.members) == 1 {
		m := &d.members[0]
		d.writeCurves("Jobs by the window in which they arrived", "window to", d.curves(m, d.timed(result.Response, result.ResponseP99, result.ResponseOver, result.Loss, result.Attempts)...))
		d.writeCurves("Servers over time", "time", d.curves(m, d.timed(result.Servers, result.Queue, result.Held, result.Utilization, result.VirtualWait)...))
		return
	}
	if len(d.members) > mostCurves {
		return
	}
	byCase := func(key result.Key) (all []curve) {
		for i := range d.members {
			curves := d.curves(&d.members[i], key)
			if curves != nil {
				curves[0].title, curves[0].rival = d.members[i].name, true
				if curves[0].method != result.Simulation {
					curves[0].title += ", " + string(curves[0].method)
				}
				all = append(all, curves[0])
			}
		}
		return all
	}
	windowed := d.timed(result.ResponseP99, result.ResponseOver, result.Loss)
	for _, key := range windowed {
		d.writeCurves("By the window in which jobs arrived: "+d.title(key), "window to", byCase(key))
	}
	if windowed == nil {
		d.writeCurves("Over time: "+words.Metric(result.Queue), "time", byCase(result.Key{Metric: result.Queue, Group: result.All}))
	}
}

// timed returns the keys, less their times, of the whole farm's curves of some metrics.
// A metric has one for each threshold.
func (d *draft) timed(metrics ...result.Metric) (keys []result.Key) {
	for _, metric := range metrics {
		for _, key := range d.keys(func(k result.Key) bool { return k.Metric == metric && k.Group == result.All && k.Time.Valid }) {
			if !slices.Contains(keys, timeless(key)) {
				keys = append(keys, timeless(key))
			}
		}
	}
	return keys
}

func timeless(k result.Key) result.Key {
	k.Time = result.Optional{}
	return k
}

// curves returns a case's curve of each key. A simulated one is followed by
// that of the closest theory, or of the log.
func (d *draft) curves(m *member, keys ...result.Key) (curves []curve) {
	for _, key := range keys {
		at, methods := map[float64]figure{}, map[result.Method]bool{}
		for _, f := range m.figures(func(k result.Key) bool { return k.Time.Valid && timeless(k) == key }) {
			at[f[0].Time.Value] = f
			for _, row := range f {
				methods[row.Method] = true
			}
		}
		title := d.title(key)
		if methods[result.Simulation] {
			curves = append(curves, curve{title: title, method: result.Simulation, at: at})
			title = ""
		}
		for _, method := range []result.Method{result.Measured, result.Exact, result.Refined2, result.Refined, result.Fluid} {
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

func (d *draft) writeCurves(heading, timeTitle string, curves []curve) {
	times, of := timesOf(curves)
	if len(times) < of {
		heading += fmt.Sprintf(" (%d of %d times, with each column's peak)", len(times), of)
	}
	g := Grid{Rows: len(times), Labels: []Column{{
		Title: words.Heading(timeTitle, d.TimeUnit),
		Cell:  func(i int) string { return words.Digits(times[i], 6) },
	}}}
	for _, c := range curves {
		cell := d.cell
		if c.rival {
			cell = d.comparedCell
		}
		g.Columns = append(g.Columns, Column{Title: c.title, Cell: func(i int) string { return cell(c.at[times[i]], c.method) }})
	}
	d.grid(heading, g)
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
