package fluid

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// This file has what changes when the part of a batch that does not fit is routed once more.
// In the limit the second try sees the same law as the first, so remainders are just more batches.

// resolveSpill checks Spill, and clears it where no buffer can make anything spill.
func (f *Farm) resolveSpill() error {
	f.Spill = f.Spill && slices.ContainsFunc(f.Clusters, func(c Cluster) bool { return c.Buffer > 0 })
	if f.Spill && (!f.exponential() || f.PDE || f.Routing.Pieces > 1 || f.Routing.Custom != nil) {
		return fmt.Errorf("%w: arrivals.spill needs exponential sizes, and the policy random, sq or cbs", ErrNotCovered)
	}
	return nil
}

// remainders sets tail[n] to the chance that the first try leaves more than n jobs over.
func (q *queues) remainders(tail []float64) {
	clear(tail)
	for i, joined := range q.joined {
		if q.cut(i) {
			continue
		}
		for room := range min(q.levels[i]+1, len(q.batchTail)) {
			beyond := q.batchTail[room:]
			n := min(len(tail), len(beyond))
			floats.AddScaled(tail[:n], joined[q.levels[i]-room], beyond[:n])
		}
	}
}

// addRemainders fills routed from joined.
func (q *queues) addRemainders() {
	q.remainders(q.routed)
	floats.Add(q.routed, q.batchTail[:len(q.routed)])
}

// firstTry sets move to the mean move of the first try, over the arrivals that leave
// over some jobs, from least to most. It fills its server.
func (q *queues) firstTry(least, most int, move []float64) {
	atLeast := func(jobs int) float64 {
		if jobs > len(q.batchTail) {
			return 0
		}
		return q.batchTail[jobs-1]
	}
	clear(move)
	for i, joined := range q.joined {
		raised := 0.0
		for x := 0; !q.cut(i) && x < q.levels[i]; x++ {
			room := q.levels[i] - x
			raised += joined[x] * (atLeast(room+least) - atLeast(room+most+1))
			move[q.first[i]+x] = raised / q.farm.Clusters[i].Share
		}
	}
}

// secondTry sets move to the mean move of a batch of some jobs.
func (q *queues) secondTry(jobs int, move []float64) {
	for i, joined := range q.joined {
		from := sumsFrom(joined)
		for x := range q.levels[i] {
			move[q.first[i]+x] = (from[max(0, x+1-jobs)] - from[x+1]) / q.farm.Clusters[i].Share
		}
	}
}

// eachRemainder calls visit for each size of remainder, with the first tries that leave it. The
// last stands for all that are larger too, since each of those fills whichever server it meets.
func (q *queues) eachRemainder(s []float64, visit func(jobs int, first []float64)) {
	first := make([]float64, q.size())
	for jobs := 1; jobs <= len(q.routed); jobs++ {
		most := jobs
		if jobs == len(q.routed) {
			most = len(q.batchTail)
		}
		q.route(s)
		q.firstTry(jobs, most, first)
		if slices.ContainsFunc(first, func(x float64) bool { return x != 0 }) {
			visit(jobs, first)
		}
	}
}

// spillNoise adds the cross terms of the two tries, which are one jump.
func (q *queues) spillNoise(rate float64, s []float64, out [][]float64) {
	second := make([]float64, q.size())
	q.eachRemainder(s, func(jobs int, first []float64) {
		q.secondTry(jobs, second)
		for a := range first {
			floats.AddScaled(out[a], rate*first[a], second)
			floats.AddScaled(out[a], rate*second[a], first)
		}
	})
}

// spillCorrection adds the drift's 1/N term. The second try sees a farm that the first has
// changed by one server, so it moves by its derivative along that change.
func (q *queues) spillCorrection(t float64, s, out []float64) {
	const step = 1e-6
	rate := q.farm.rateAt(t)
	changed, second := make([]float64, q.size()), make([]float64, q.size())
	q.eachRemainder(s, func(jobs int, first []float64) {
		size := floats.Norm(first, 1)
		if size < negligible {
			return
		}
		for _, side := range []float64{-1, 1} {
			q.route(floats.AddScaledTo(changed, s, side*step/size, first))
			q.secondTry(jobs, second)
			floats.AddScaled(out, side*rate*size/(2*step), second)
		}
	})
	if q.sampling != nil && q.farm.Routing.Distinct {
		q.distinctCorrection(t, s, out)
	}
}

// distinctCorrection adds the bias of distinct draws, which acts on both tries. The inflow
// is quadratic in the chances of the lengths, so a central difference of any width is exact.
func (q *queues) distinctCorrection(t float64, s, out []float64) {
	bias, inflow := q.byLength(), make([]float64, q.size())
	for _, side := range []float64{-1, 1} {
		q.route(s)
		q.sampling.divide(&q.sampling.bias, q.tails, bias)
		for i, joined := range q.joined {
			floats.AddScaled(joined, side, bias[i])
		}
		q.addRemainders()
		clear(inflow)
		q.inflow(t, inflow)
		floats.AddScaled(out, side/2, inflow)
	}
}
