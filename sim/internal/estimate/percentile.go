package estimate

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim/internal/erlang"
)

// fewestBeyond is how many jobs must lie beyond a percentile for it to have an interval.
const fewestBeyond = 10

// mostClumped bounds the relative half-width of the share of jobs beyond a percentile
// that has an interval. It takes some fifty clumps.
const mostClumped = 0.45

// responsePercentiles returns those that every result has, and those that are asked for.
func responsePercentiles(m *model.Model) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(append([]float64{50, 90, 99, 99.9}, m.Measure.Percentiles...))))
}

// addPercentiles appends the percentiles of all sections' jobs together.
func (t *rowWriter) addPercentiles(sections []Tally, key func(result.Metric) result.Key) {
	responses := sample{t: t, sections: sections}
	for i := range sections {
		responses.pooled.Merge(&sections[i])
	}
	for _, percent := range responsePercentiles(t.m) {
		t.rows = append(t.rows, responses.percentile(key(result.Response.Percentile(percent))))
	}
	waits := responses
	waits.ofWaits = true
	for _, percent := range t.m.Measure.Percentiles {
		t.rows = append(t.rows, waits.percentile(key(result.Wait.Percentile(percent))))
	}
}

// sample is the times of some jobs, in independent sections and all together.
type sample struct {
	t        *rowWriter
	sections []Tally
	pooled   Tally
	ofWaits  bool // and not of responses
}

func (s *sample) jobs() float64 { return float64(s.pooled.Finished) }

func (s *sample) quantile(p float64) float64 {
	switch {
	case s.ofWaits:
		return s.pooled.Waits.Quantile(p * s.jobs())
	case s.pooled.Joined != nil:
		return s.t.mixture(&s.pooled).Quantile(p)
	}
	return s.pooled.Times.Quantile(p * s.jobs())
}

// below returns how many of some jobs took at most time.
func (s *sample) below(jobs *Tally, time float64) float64 {
	switch {
	case s.ofWaits:
		return jobs.Waits.Below(time)
	case jobs.Joined != nil:
		return float64(jobs.Finished) - s.t.mixture(jobs).Above(time)
	}
	return jobs.Times.Below(time)
}

// shareError returns the standard error of the share of jobs that took at most some time.
func (s *sample) shareError(time float64) float64 {
	var share stats.Ratio
	for i := range s.sections {
		share.Add(s.below(&s.sections[i], time), float64(s.sections[i].Finished))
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
func (s *sample) percentile(key result.Key) result.Row {
	p, _ := key.Metric.Quantile()
	row := result.Row{Key: key, Method: result.Simulation, Value: s.quantile(p)}
	beyond := 1 - p
	if len(s.sections) < 2 || beyond*s.jobs() < fewestBeyond {
		return row
	}
	// Where most jobs do not wait at all, the milder percentile has fewer beyond it than its name says.
	milder := s.quantile(max(0.5, 1-10*beyond))
	wider := min(max(1-s.below(&s.pooled, milder)/s.jobs(), 1/s.jobs()), 0.5)
	least := s.shareError(milder) * math.Sqrt(beyond*p/(wider*(1-wider)))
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
	times := &s.pooled.Times
	if s.ofWaits {
		times = &s.pooled.Waits
	}
	low, _ = times.Around(low)
	_, high = times.Around(high)
	row.StdErr = result.Some((high - low) / (2 * errors))
	// With few sections, the measure of the clumps can itself be low by chance.
	if p <= 0.5 || errors*least <= mostClumped*beyond*min(1, float64(len(s.sections))/10) {
		row.Low, row.High = result.Some(low), result.Some(high)
	}
	return row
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
