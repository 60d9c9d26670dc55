package validate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lbsim/lbsim/result"
)

// power is the standard errors by which an error of the tolerance must clear the
// threshold: it is then seen 95 times in 100.
const power = 1.645

// worstShown is how many failed figures the reasons name.
const worstShown = 5

func (c *comparison) verdict(checks []result.Check, pairs []pair, errors float64) (result.Verdict, []string) {
	doubts := slices.Clone(c.doubts)
	if c.effort.Unsettled {
		doubts = append(doubts, "the simulation had not reached its steady state: lengthen run.warmup, or raise run.max_events")
	}
	if c.effort.Unsampled {
		doubts = append(doubts, "the run has not sampled the rare huge values on which the means depend: use a law with a lighter tail, or a buffer")
	}
	if c.effort.Replications < 2 {
		doubts = append(doubts, "one replication says nothing of the noise: raise run.replications")
	}
	if i := slices.IndexFunc(checks, func(k result.Check) bool { return k.Key == c.headline() && k.Against == result.Ideal }); i >= 0 {
		doubts = append(doubts, fmt.Sprintf("with these sizes balanced fairness is only an ideal, so nothing is judged: the mean response is %+.3g%% from it",
			100*(checks[i].Simulated/checks[i].Predicted-1)))
	}
	failed := slices.DeleteFunc(slices.Clone(checks), func(c result.Check) bool { return c.Verdict != result.Fail })
	if len(failed) > 0 && c.far != "" {
		doubts = append(doubts, "the figures differ, but the limit may be that far away: "+c.far)
	}
	switch {
	case len(doubts) > 0:
		for i := range checks {
			if checks[i].Verdict != result.Shown {
				checks[i].Verdict = result.Inconclusive
			}
		}
		return result.Inconclusive, doubts
	case len(failed) > 0:
		return result.Fail, failures(failed)
	case c.flows:
		return result.Inconclusive, []string{flowsOnly}
	}
	return c.resolution(pairs, errors)
}

func failures(failed []result.Check) (reasons []string) {
	slices.SortStableFunc(failed, func(a, b result.Check) int { return cmp.Compare(excess(b), excess(a)) })
	for _, c := range failed[:min(len(failed), worstShown)] {
		reasons = append(reasons, fmt.Sprintf("%s is %.6g against the %s %.6g: off by %+.3g, where allowance and noise explain %.3g",
			c.Label(), c.Simulated, c.Against, c.Predicted, c.Simulated-c.Predicted, c.Allowance.Value+c.Noise.Value))
	}
	if more := len(failed) - worstShown; more > 0 {
		reasons = append(reasons, fmt.Sprintf("and %d more", more))
	}
	return reasons
}

// resolution decides between pass and inconclusive, by the smallest error in the
// headline figure that would have been seen. The reference's own error counts
// twice: it widens the threshold, and may also hide that much of a fault.
func (c *comparison) resolution(pairs []pair, errors float64) (result.Verdict, []string) {
	headline, tolerance := c.headline(), c.opts.Tolerance
	bias, noise := math.Inf(1), 0.0 // as shares of the figure, at the time that resolves most
	for _, p := range pairs {
		if p.judged && p.row.Metric == headline.Metric && p.row.Group == headline.Group && p.ref.value > 0 && p.row.Time != result.Some(0) {
			if b, n := 2*p.ref.allowance.Value/p.ref.value, p.noise(errors+power)/p.ref.value; b+n < bias+noise {
				bias, noise = b, n
			}
		}
	}
	name := "the mean " + string(headline.Metric)
	if c.expects != nil {
		name = headline.Label()
	}
	switch {
	case math.IsInf(bias, 1):
		return result.Inconclusive, []string{name + " has no reference of known error, or no interval, so the figures are shown and not judged"}
	case bias+noise <= tolerance:
		return result.Pass, []string{fmt.Sprintf("every judged figure is within allowance plus noise, and an error of %.2g%% in %s would have been seen",
			100*(bias+noise), name)}
	case bias >= tolerance && c.expects != nil:
		return result.Inconclusive, []string{fmt.Sprintf("the margin could hide an error of %.0f%% in %s, over the tolerance of %.2g%%", 100*bias, name, 100*tolerance)}
	case bias >= tolerance && (!c.gapped || bias > noise/2):
		return result.Inconclusive, []string{fmt.Sprintf("the farm is too small for the limit (N = %d): its own error could hide one of %.0f%% in %s, "+
			"over the tolerance of %.2g%%; use more servers, or buffers small enough for an exact answer", c.sys.Servers(), 100*bias, name, 100*tolerance)}
	}
	more := noise / max(tolerance-bias, tolerance/10)
	return result.Inconclusive, []string{fmt.Sprintf("too few runs: only an error of %.1f%% in %s would have been seen, over the tolerance of %.2g%%; "+
		"raise run.replications to about %.0f", 100*(bias+noise), name, 100*tolerance, math.Ceil(min(1.2*more*more, 1e3)*float64(c.effort.Replications)))}
}
