package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

// columnWidth is that of one column of a paper, in inches.
const columnWidth = 3.3

// plotFlags choose what a plot shows, and how.
type plotFlags struct {
	chart.Options
	size string
}

func (p *plotFlags) addTo(set *pflag.FlagSet) {
	set.StringSliceVar(&p.Metrics, "plot-metrics", nil, "draw these metrics, as a `list` such as response_tail,response_p99,loss")
	set.StringVar(&p.XScale, "plot-x", "", "the `scale` across: log or linear")
	set.StringVar(&p.YScale, "plot-y", "", "the `scale` of the values: log or linear")
	set.StringVar(&p.size, "plot-size", "", "the plot's `size` in inches, as WIDTH or WIDTHxHEIGHT; column fits one column of a paper")
}

// resolve reads the size, and checks the flags. Drawn says whether anything is to be drawn.
func (p *plotFlags) resolve(drawn bool) error {
	if !drawn && (p.Metrics != nil || p.XScale+p.YScale+p.size != "") {
		return errors.New("--plot-metrics, --plot-x, --plot-y and --plot-size need --plot FILE or --report FILE")
	}
	switch p.size {
	case "":
	case "column":
		p.Width = columnWidth
	default:
		width, height, both := strings.Cut(p.size, "x")
		var badWidth, badHeight error
		p.Width, badWidth = strconv.ParseFloat(width, 64)
		if both {
			p.Height, badHeight = strconv.ParseFloat(height, 64)
		}
		if badWidth != nil || badHeight != nil {
			return fmt.Errorf("--plot-size must be column, or inches such as 7 or 3.3x2.5, not %q", p.size)
		}
	}
	return p.Check()
}

// checkMeasured refuses, before the run, a metric that no case is asked to measure.
func (p *plotFlags) checkMeasured(file *scenario.File) error {
	for _, name := range p.Metrics {
		metric := result.Metric(name[strings.LastIndex(name, ":")+1:])
		missing := ""
		for i := range file.Len() {
			c, err := file.Case(i)
			if err != nil {
				return err
			}
			missing = missingKey(metric, c.System.Measure)
			if missing == "" {
				break
			}
		}
		if missing != "" {
			return fmt.Errorf("--plot-metrics: %s is measured only if the scenario asks for it in %s", metric, missing)
		}
	}
	return nil
}

// missingKey returns the key of a scenario for lack of which a metric is not measured, or "".
func missingKey(metric result.Metric, asked sim.Measure) string {
	_, percentile := metric.Quantile()
	listed := slices.ContainsFunc(asked.Percentiles, func(percent float64) bool { return metric.Base().Percentile(percent) == metric })
	switch {
	case percentile && !listed && !slices.Contains(result.Metrics(), metric):
		return "measure.percentiles"
	case metric == result.ResponseOver && len(asked.Over) == 0:
		return "measure.over"
	case metric == result.Slowdown && !asked.Slowdown:
		return "measure.slowdown"
	case metric == result.Relaxation && !asked.Relaxation:
		return "measure.relaxation"
	case slices.Contains([]result.Metric{result.Idle, result.ResponseAt, result.ServiceRateAt}, metric) && !asked.Positions:
		return "measure.positions"
	}
	return ""
}
