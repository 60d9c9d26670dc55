package validate

import (
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/stats"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// comparison holds one simulation against a prediction.
type comparison struct {
	*prediction
	sys      sim.System // the simulated one, resolved
	meanSize float64    // of its jobs
	effort   result.Effort
	opts     Options
}

// pair is a simulated figure with its reference.
type pair struct {
	row     result.Row
	ref     reference
	clump   float64 // see noise
	judged  bool
	samples int // that the standard error rests on, if they are not the replications
}

// section names the levels of one group at one time.
type section struct {
	group string
	time  result.Optional
}

func isShare(m result.Metric) bool {
	return slices.Contains([]result.Metric{result.Tail, result.Full, result.Loss, result.Utilization, result.Share, result.ResponseOver, result.Idle}, m)
}

// pairs matches the simulated rows with their references. A level that the
// simulation never reached counts as a simulated zero.
func (c *comparison) pairs(simulated result.Rows) []pair {
	clumps, seen := c.clumps(simulated), map[result.Key]bool{}
	rows := slices.Clone(simulated)
	// Slow jobs come in crowds, which a run may never meet. The share of all jobs that
	// move together is about the relative variance of their mean response.
	crowds := map[string]float64{}
	for _, row := range rows {
		seen[row.Key] = true
		if row.Metric == result.Response && !row.Time.Valid && row.Value > 0 {
			relative := row.StdErr.Value / row.Value
			crowds[row.Group] = 2 * relative * relative
		}
	}
	for _, row := range c.rows {
		if clump, ok := clumps[section{row.Group, row.Time}]; ok && row.Metric == result.Tail && !seen[row.Key] && row.Value > clump {
			seen[row.Key] = true
			rows = append(rows, result.Row{Key: row.Key, Method: result.Simulation})
		}
	}
	rows.Sort()
	var pairs []pair
	for _, row := range rows {
		ref, ok := c.reference(row.Key)
		if !ok {
			continue
		}
		p := pair{row: row, ref: ref, judged: ref.allowance.Valid && c.effort.Replications > 1}
		if c.effort.Split > 0 && row.Key == (result.Key{Metric: result.Loss, Group: result.All}) {
			pairs = append(pairs, splitPair(row, ref, c.effort.Split))
			continue
		}
		variance := max(row.StdErr.Value*row.StdErr.Value, ref.sd*ref.sd/float64(c.effort.Replications))
		switch {
		case isShare(row.Metric):
			visit, ofServers := clumps[section{row.Group, row.Time}]
			if !ofServers { // a class has its part of what a visit does to all jobs
				visit = clumps[section{result.All, row.Time}]
			}
			p.clump = max(visit, shareClump(row))
			if row.Metric == result.ResponseOver {
				p.clump = max(p.clump, crowds[row.Group])
			}
		case row.Metric == result.LogEmpty:
			// Only a well-measured chance has a logarithm that is near normal.
			p.clump = variance / math.Abs(ref.value) * math.Exp(min(1, math.Abs(row.Value-ref.value)))
			p.judged = p.judged && row.Low.Valid && row.StdErr.Value < 0.05
		case row.Value > 0:
			// A low mean tends to come with a low standard error, so scale that up.
			p.clump = variance / row.Value * max(1, ref.value/row.Value)
			p.judged = p.judged && row.Low.Valid
		default:
			p.clump = clumps[section{row.Group, row.Time}]
			p.judged = p.judged && (row.Metric == result.Queue || row.Metric == result.Held)
		}
		p.clump = max(p.clump, c.leastClump(row.Key)/shareOf(c.sys, row.Group))
		pairs = append(pairs, p)
	}
	return pairs
}

// splitPair is for a loss by splitting, which rests on no count of visits.
func splitPair(row result.Row, ref reference, replications int) pair {
	clump := shareClump(row) * max(1, ref.value/row.Value)
	return pair{row: row, ref: ref, clump: clump, judged: ref.allowance.Valid && row.Low.Valid, samples: replications}
}

// clumps returns how much one rare visit adds to the tails of each section: the
// most that any of its levels shows, and at least what was not seen could add.
func (c *comparison) clumps(simulated result.Rows) map[section]float64 {
	clumps := map[section]float64{}
	for _, row := range simulated {
		switch at := (section{row.Group, row.Time}); row.Metric {
		case result.Queue: // every section has one, before its tails
			clumps[at] = c.leastClump(result.Key{Metric: result.Tail, Group: row.Group, Time: row.Time})
		case result.Tail:
			clumps[at] = max(clumps[at], shareClump(row))
		default:
		}
	}
	return clumps
}

// leastClump returns what the largest batch, at the slowest server, adds to a
// figure. It is doubled, since visits of one length are missed altogether more
// often than exponential ones of the same variance.
func (c *comparison) leastClump(key result.Key) float64 {
	servers, batch, slowest := serversIn(c.sys, key.Group), largestBatch(c.sys), math.Inf(1)
	for _, cluster := range c.sys.Clusters {
		slowest = min(slowest, cluster.Speed*throughput(c.sys, cluster, 1), cluster.Capacity())
	}
	if key.Position > 0 {
		servers = 1
	}
	visit := 2 / (servers * float64(c.effort.Replications))
	if !key.Time.Valid {
		visit *= min(1, batch*c.meanSize/slowest/c.effort.Length)
	}
	queue := c.best[result.Key{Metric: result.Queue, Group: result.All, Time: key.Time}].value
	switch {
	case key.Metric == result.Loss:
		return 2 * batch * float64(c.sys.Servers()) / servers / float64(max(1, c.effort.Arrived))
	case key.Metric == result.Share:
		return 2 * batch / float64(max(1, c.effort.Arrived))
	case key.Metric == result.Held: // of the whole farm, and not for each server
		return visit * batch * servers
	case isShare(key.Metric):
		return visit
	case key.Metric == result.Queue || queue == 0:
		return visit * batch
	}
	return visit * batch * c.best[key].value / queue // times move in proportion to the queue
}

func shareClump(row result.Row) float64 {
	if row.Value <= 0 || row.Value >= 1 {
		return 0
	}
	return row.StdErr.Value * row.StdErr.Value / (row.Value * (1 - row.Value))
}

// noise returns how far chance takes the figure beyond its allowance, at a number
// of standard errors, on the side on which the simulation lies.
//
// A rare level is seen in a Poisson number of visits of about exponential length.
// If the variance of such a sum is clump × mean, then its square root has tails
// no heavier than a normal of variance clump/4, however few the visits. With many
// visits this is the usual test, so one formula serves for counts and for means.
func (p *pair) noise(errors float64) float64 {
	mean, above := math.Abs(p.ref.value), math.Abs(p.row.Value) > math.Abs(p.ref.value)
	if isShare(p.row.Metric) && mean > 0.5 {
		mean, above = 1-mean, !above
	}
	if above {
		mean += p.ref.allowance.Value
	}
	noise := errors * (math.Sqrt(p.clump*max(mean, 0)) + p.ref.doubt)
	if above {
		noise += errors * errors * p.clump / 4
	}
	return noise
}

func (p *pair) check(errors float64) result.Check {
	check := result.Check{Key: p.row.Key, Against: p.ref.method, Simulated: p.row.Value, Predicted: p.ref.value, Verdict: result.Shown}
	if p.judged {
		check.Allowance, check.Noise = p.ref.allowance, result.Some(p.noise(errors))
		check.Verdict = verdictOf(check)
	}
	return check
}

func verdictOf(c result.Check) result.Verdict {
	if excess(c) > 1 {
		return result.Fail
	}
	// So wide a margin would let through an error as large as the figure.
	if c.Allowance.Value+c.Noise.Value >= min(math.Abs(c.Simulated), math.Abs(c.Predicted)) {
		return result.Shown
	}
	return result.Pass
}

// excess returns the difference over what is allowed. Rounding always is.
func excess(c result.Check) float64 {
	return math.Abs(c.Simulated-c.Predicted) / (c.Allowance.Value + c.Noise.Value + 1e-12*math.Abs(c.Predicted) + rarest)
}

// judge fills in the result's checks, verdict and reasons. The chance of a false
// failure is shared equally among the figures that are judged (Bonferroni).
func (c *comparison) judge(res *result.Result, cover *coverage) {
	pairs := c.pairs(res.Rows)
	tests := cover.judged() + len(c.effort.Inputs)
	for _, p := range pairs {
		if p.judged {
			tests++
		}
	}
	alpha, errors := c.opts.Alpha/float64(max(tests, 1)), 0.0
	if c.effort.Replications > 1 {
		errors = stats.T(alpha, stats.Samples(c.effort.Replications, len(c.effort.Controls)))
	}
	for _, p := range pairs {
		if _, percentile := p.row.Metric.Quantile(); percentile && p.judged {
			res.Checks = append(res.Checks, p.check(stats.T(alpha, min(c.effort.Replications, stats.Sections))))
		} else if p.judged && p.samples > 0 {
			res.Checks = append(res.Checks, p.check(stats.T(alpha, p.samples)))
		} else {
			res.Checks = append(res.Checks, p.check(errors))
		}
	}
	res.Checks = append(res.Checks, cover.checks(alpha)...)
	res.Verdict, res.Reasons = c.verdict(res.Checks, pairs, errors)
	if off := c.offInputs(alpha); off != nil {
		if res.Verdict == result.Fail {
			off = append(off, res.Reasons...)
		}
		res.Verdict, res.Reasons = result.Fail, off
	}
}
