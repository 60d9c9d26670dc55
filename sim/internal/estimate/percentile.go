package estimate

import (
	"math"

	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/erlang"
)

// fewestBeyond is how many jobs must lie beyond a percentile for it to have an interval.
const fewestBeyond = 10

// addPercentiles appends the percentiles of all sections' jobs together.
//
// The interval is Woodruff's: the share of jobs below the estimate is a ratio
// whose error the sections show, and the pooled distribution maps that share's
// interval back to times.
func (t *rowWriter) addPercentiles(sections []Tally, group string) {
	var pooled Tally
	for i := range sections {
		pooled.Merge(&sections[i])
	}
	jobs := float64(pooled.Finished)
	for _, metric := range result.Metrics() {
		p, ok := metric.Quantile()
		if !ok {
			continue
		}
		row := result.Row{Key: result.Key{Metric: metric, Group: group}, Method: result.Simulation, Value: t.quantile(&pooled, p*jobs)}
		if len(sections) > 1 && (1-p)*jobs >= fewestBeyond {
			var share stats.Ratio
			for i := range sections {
				share.Add(t.below(&sections[i], row.Value), float64(sections[i].Finished))
			}
			errors := stats.T(0.05, share.N)
			half := errors * share.StdErr()
			if pooled.Joined != nil { // counts by length do not show the chance in the services themselves
				half = errors * math.Sqrt(share.StdErr()*share.StdErr()+p*(1-p)/jobs)
			}
			low := t.quantile(&pooled, max(0, p-half)*jobs)
			if p+half < 1 {
				high := t.quantile(&pooled, (p+half)*jobs)
				row.StdErr, row.Low, row.High = result.Some((high-low)/(2*errors)), result.Some(low), result.Some(high)
			}
		}
		t.rows = append(t.rows, row)
	}
}

// below returns how many of the jobs took at most time.
func (t *rowWriter) below(jobs *Tally, time float64) float64 {
	if jobs.Joined != nil {
		return float64(jobs.Finished) - t.mixture(jobs).Above(time)
	}
	return jobs.Times.Below(time)
}

// quantile returns the time that rank of the jobs took at most.
func (t *rowWriter) quantile(jobs *Tally, rank float64) float64 {
	if jobs.Joined != nil {
		return t.mixture(jobs).Quantile(rank / float64(jobs.Finished))
	}
	return jobs.Times.Quantile(rank)
}

// mixture returns the law of the response of jobs that were counted by length.
func (t *rowWriter) mixture(jobs *Tally) (times erlang.Mixture) {
	for cluster, joined := range jobs.Joined {
		q := erlang.Queue{Rate: t.m.ServiceRate(cluster), Joined: make([]float64, len(joined))}
		for x, n := range joined {
			q.Joined[x] = float64(n)
		}
		times = append(times, q)
	}
	return times
}
