package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/system"
)

// Measured returns the rows of the latencies that a trace has recorded: of all its jobs
// and of each recorded class, over the whole period and each window.
func Measured(m *model.Model) (rows result.Rows) {
	trace := m.Arrivals.Trace
	if trace == nil || trace.Latencies == nil {
		return nil
	}
	windows, groups, until := m.Windows(), 1+len(m.Classes), math.Inf(1)
	if m.Arrivals.Users != nil { // the times of the log are not those of the run
		windows, rows = 0, measuredGoodput(trace)
	} else if m.Transient != nil {
		until = m.Transient.Until
	}
	samples := make([][]float64, (1+windows)*groups) // the whole period first
	for i, latency := range trace.Latencies {
		if trace.Times[i] >= until {
			break
		}
		periods := []int{0}
		if windows > 0 {
			periods = append(periods, min(windows, 1+int(trace.Times[i]/m.Measure.Window+1e-9)))
		}
		for _, period := range periods {
			own := samples[period*groups:]
			own[0] = append(own[0], latency)
			if trace.Classes != nil {
				own[1+trace.Classes[i]] = append(own[1+trace.Classes[i]], latency)
			}
		}
	}
	for i, latencies := range samples {
		key := result.Key{Group: result.All}
		if period := i / groups; period > 0 {
			key.Time = result.Some(m.WindowEnd(period - 1))
		}
		if group := i % groups; group > 0 {
			key.Group = m.Classes[group-1].Name
		}
		if len(latencies) > 0 {
			rows = append(rows, measuredRows(m, key, latencies)...)
		}
	}
	return rows
}

func measuredRows(m *model.Model, key result.Key, latencies []float64) (rows result.Rows) {
	add := func(metric result.Metric, value float64) {
		key.Metric = metric
		rows = append(rows, result.Row{Key: key, Method: result.Measured, Value: value})
	}
	slices.Sort(latencies)
	add(result.Response, stat.Mean(latencies, nil))
	for _, percent := range responsePercentiles(m) {
		add(result.Response.Percentile(percent), stat.Quantile(percent/100, stat.Empirical, latencies, nil))
	}
	for _, threshold := range m.Measure.Over {
		key.Threshold = result.Some(threshold)
		add(result.ResponseOver, 1-stat.CDF(threshold, stat.Empirical, latencies, nil))
	}
	return rows
}

func measuredGoodput(trace *system.Trace) result.Rows {
	span := trace.Times[len(trace.Times)-1] - trace.Times[0]
	if span == 0 {
		return nil
	}
	return result.Rows{{Key: result.Key{Metric: result.Goodput, Group: result.All}, Method: result.Measured, Value: float64(len(trace.Times)-1) / span}}
}
