package chart

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/result"
)

// responseTail names the tail curve among the metrics.
const responseTail result.Metric = "response_tail"

// Options choose what a figure shows, and how. The zero value gives the figure of [Of].
type Options struct {
	// Metrics are what to draw, in order. Each is a [result.Metric], with "GROUP:" in front for
	// a cluster or a class, or "response_tail" for the share of jobs slower than each time.
	Metrics []string
	// XScale and YScale are "log" or "linear", for every panel. Empty chooses for each.
	// For bars, Y is the axis of the values.
	XScale, YScale string
	// Width and Height are as in [Figure]. One column of a paper is about 3.3 inches wide.
	Width, Height float64
}

// Check returns an error if the options would suit no result.
func (o Options) Check() error {
	for _, scale := range []string{o.XScale, o.YScale} {
		if !slices.Contains([]string{"", "log", "linear"}, scale) {
			return fmt.Errorf("the scale of a plot must be log or linear, not %q", scale)
		}
	}
	known := []string{string(responseTail)}
	for _, metric := range result.Metrics() {
		known = append(known, string(metric))
	}
	for _, name := range o.Metrics {
		metric := keyOf(name).Metric
		if !slices.Contains(known, string(metric.Base())) {
			return fmt.Errorf("there is no metric %q to plot; %s", metric, suggest.Hint(string(metric), known))
		}
		if metric == responseTail && keyOf(name).Group != result.All {
			return fmt.Errorf("%s is of all jobs together, so %q cannot be plotted", responseTail, name)
		}
	}
	return checkSize(o.Width, o.Height)
}

func keyOf(name string) result.Key {
	colon := strings.LastIndex(name, ":")
	return result.Key{Group: cmp.Or(name[:max(0, colon)], result.All), Metric: result.Metric(strings.TrimSpace(name[colon+1:]))}
}

// Figure returns the picture of a result. It is an error if the result lacks one of the metrics.
func (o Options) Figure(res *result.Result) (Figure, error) {
	if err := o.Check(); err != nil {
		return Figure{}, err
	}
	f := Figure{Title: titleOf(res)}
	if len(o.Metrics) == 0 {
		f = Of(res)
	}
	for _, name := range o.Metrics {
		panels := slices.DeleteFunc(metricPanels(res, keyOf(name)), Panel.empty)
		if len(panels) == 0 {
			return Figure{}, fmt.Errorf("the result has no %s to plot; it has %s", name, strings.Join(metricsOf(res), ", "))
		}
		f.Panels = append(f.Panels, panels...)
	}
	for i := range f.Panels {
		p := &f.Panels[i]
		if o.XScale != "" && p.X.Names == nil {
			p.X.Log = o.XScale == "log" // its range stays, which may hold a case with no point
		}
		if o.YScale != "" && p.Y.Log != (o.YScale == "log") {
			p.Y = Axis{Label: p.Y.Label, Log: !p.Y.Log}
		}
		p.noteHidden(o)
	}
	f.Width, f.Height = o.Width, o.Height
	return f, nil
}

// noteHidden says so in the title if a log scale that was asked for has no place for some points.
func (p *Panel) noteHidden(o Options) {
	hidden := 0
	for _, s := range p.Series {
		hidden += len(s.Points) - len(p.shown(s))
	}
	if hidden > 0 && (o.XScale == "log" || o.YScale == "log") {
		p.Title = strings.TrimPrefix(fmt.Sprintf("%s. %d point(s) at or below 0 are left out", p.Title, hidden), ". ")
	}
}

// metricsOf lists what a result can show.
func metricsOf(res *result.Result) []string {
	names, _ := split(res.Rows, func(r result.Row) string { return string(r.Metric) })
	if slices.ContainsFunc(res.Effort, func(e result.Effort) bool { return e.ResponseTail != nil }) {
		names = append(names, string(responseTail))
	}
	groups, _ := split(res.Rows, func(r result.Row) string { return r.Group })
	if len(groups) > 1 {
		names = append(names, "and the groups "+strings.Join(groups, ", "))
	}
	return names
}
