package estimate

import (
	"math"

	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/erlang"
)

// fewestBeyond is how many jobs must lie beyond a percentile for it to have an interval.
const fewestBeyond = 10

// mostClumped bounds the relative half-width of the share of jobs beyond a percentile
// that has an interval. It takes some fifty clumps.
const mostClumped = 0.45

// addPercentiles appends the percentiles of all sections' jobs together.
func (t *rowWriter) addPercentiles(sections []Tally, group string) {
	all := sample{t: t, sections: sections}
	for i := range sections {
		all.pooled.Merge(&sections[i])
	}
	for _, metric := range result.Metrics() {
		if p, ok := metric.Quantile(); ok {
			t.rows = append(t.rows, all.percentile(result.Key{Metric: metric, Group: group}, p))
		}
	}
}

// sample is the times of some jobs, in independent sections and all together.
type sample struct {
	t        *rowWriter
	sections []Tally
	pooled   Tally
}

func (s *sample) jobs() float64 { return float64(s.pooled.Finished) }

func (s *sample) quantile(p float64) float64 { return s.t.quantile(&s.pooled, p*s.jobs()) }

// shareError returns the standard error of the share of jobs that took at most some time.
func (s *sample) shareError(time float64) float64 {
	var share stats.Ratio
	for i := range s.sections {
		share.Add(s.t.below(&s.sections[i], time), float64(s.sections[i].Finished))
	}
	return share.StdErr()
}

// percentile returns a row with Woodruff's interval: the share of jobs below the
// estimate is a ratio whose error the sections show, and the pooled distribution
// maps that share's interval back to times.
//
// Slow jobs come in clumps. A run that met few has a low percentile and also a small
// error, so its own error must not decide whether it gets an interval. The clumps are
// measured among ten times as many jobs instead, and are at least as large further out.
func (s *sample) percentile(key result.Key, p float64) result.Row {
	row := result.Row{Key: key, Method: result.Simulation, Value: s.quantile(p)}
	beyond := 1 - p
	if len(s.sections) < 2 || beyond*s.jobs() < fewestBeyond {
		return row
	}
	wider := min(0.5, 10*beyond)
	least := s.shareError(s.quantile(1-wider)) * math.Sqrt(beyond*p/(wider*(1-wider)))
	se := max(least, s.shareError(row.Value))
	if s.pooled.Joined != nil { // counts by length do not show the chance in the services themselves
		se = math.Sqrt(se*se + p*beyond/s.jobs())
	}
	// The share beyond is off by a factor, and more often too low than too high. For
	// a small error this is the usual interval of the share.
	errors := stats.T(0.05, len(s.sections))
	half := errors * se / beyond
	fewest, most := beyond*math.Exp(-half*(1+half))-s.t.unseen, beyond*(1+half)
	if fewest <= 0 {
		return row
	}
	low, high := s.quantile(max(0, 1-most)), s.quantile(1-max(fewest, 1e-12))
	row.StdErr = result.Some((high - low) / (2 * errors))
	// With few sections, the measure of the clumps can itself be low by chance.
	if p <= 0.5 || errors*least <= mostClumped*beyond*min(1, float64(len(s.sections))/10) {
		row.Low, row.High = result.Some(low), result.Some(high)
	}
	return row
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
		times = append(times, q.WithSlots(t.m.Clusters[cluster].Slots))
	}
	return times
}
