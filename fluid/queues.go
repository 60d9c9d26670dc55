package fluid

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// router says where arrivals go.
type router interface {
	// join sets out[i][x] to the mean number of servers of cluster i and length x
	// that one arrival picks, given tails[i][n] for n from 0.
	join(tails, out [][]float64)
}

// queues is the model of a farm with exponential sizes and a built-in policy.
// It has scratch space, so it serves one goroutine.
type queues struct {
	Layout
	router        router
	sampling      *sampling // the router, unless clusters make offers
	batchTail     []float64
	service       []float64   // rates of a lone job, by cluster
	leaving       [][]float64 // rates of departure, by cluster and length
	tails, joined [][]float64
	// routed[n] is the mean number of batches of more than n jobs that one arrival has routed.
	// It is batchTail, but for the remainders that spill. It may end at the highest level.
	routed []float64
}

func newQueues(l Layout) (*queues, error) {
	q := &queues{Layout: l, batchTail: l.farm.batchTail(), leaving: l.departures(), tails: l.byLength(), joined: l.byLength()}
	for i := range q.tails {
		q.tails[i][0] = 1
		q.service = append(q.service, l.farm.serviceRate(i))
	}
	q.routed = q.batchTail
	if l.farm.Spill {
		q.routed = make([]float64, min(len(q.batchTail), slices.Max(l.levels)))
	}
	if l.farm.Routing.Draws > 0 {
		q.sampling = newSampling(l)
		q.router = q.sampling
		return q, nil
	}
	var err error
	q.router, err = newOffers(l)
	return q, err
}

func (q *queues) model() Model {
	m := Model{Start: q.Start(), Drift: q.drift, Noise: q.noise}
	if q.farm.Spill {
		m.Correction = q.spillCorrection
		return m
	}
	if q.farm.Routing.Pieces == 1 {
		m.Skew = q.skew
	}
	if q.sampling != nil && len(q.levels) == 1 && len(q.batchTail) == 1 {
		m.chain = newChain(q)
	}
	if q.sampling != nil && q.farm.Routing.Distinct {
		m.Correction = func(t float64, s, out []float64) {
			q.load(s)
			q.sampling.divide(&q.sampling.bias, q.tails, q.joined)
			q.inflow(t, out)
		}
	}
	return m
}

func (q *queues) load(s []float64) {
	for i, tails := range q.tails {
		if len(q.starts) == 1 {
			copy(tails[1:], s[q.first[i]:q.first[i+1]])
			continue
		}
		for n := 1; n <= q.levels[i]; n++ {
			tails[n] = q.Tail(s, i, n)
		}
	}
}

// route fills tails, joined and routed for the state s.
func (q *queues) route(s []float64) {
	q.load(s)
	q.router.join(q.tails, q.joined)
	if q.farm.Spill {
		q.addRemainders()
	}
}

// inflow adds the arrivals that joined describes. A batch raises every level that
// it passes, not only the one that it ends on.
func (q *queues) inflow(t float64, out []float64) {
	rate := q.farm.rateAt(t)
	for i, joined := range q.joined {
		levels := out[q.first[i]:q.first[i+1]]
		if len(q.routed) > longBatch {
			q.inflowByRuns(rate/q.farm.Clusters[i].Share, joined, levels)
			continue
		}
		for ahead, chance := range q.routed[:min(len(q.routed), len(levels))] {
			floats.AddScaled(levels[ahead:], rate*chance/q.farm.Clusters[i].Share, joined[:len(levels)-ahead])
		}
	}
}

// longBatch is the batch beyond which a pass for each size beats one for each job.
const longBatch = 16

// inflowByRuns adds one cluster's arrivals in a pass for each size of batch. Batches of
// b raise level n if they join one of the b lengths below it.
func (q *queues) inflowByRuns(rate float64, joined, levels []float64) {
	n := len(levels)
	from := sumsFrom(joined[:n])
	for ahead, chance := range q.routed[:min(len(q.routed), n)] {
		if ahead+1 < min(len(q.routed), n) {
			chance -= q.routed[ahead+1]
		}
		for x := 0; chance != 0 && x < n; x++ {
			levels[x] += rate * chance * (from[max(0, x-ahead)] - from[x+1])
		}
	}
}

// sumsFrom returns the sum of a list from each place on, and then 0. Summing from the
// end keeps the digits of deep levels.
func sumsFrom(list []float64) []float64 {
	sums := make([]float64, len(list)+1)
	for x, value := range slices.Backward(list) {
		sums[x] = sums[x+1] + value
	}
	return sums
}

func (q *queues) drift(t float64, s, out []float64) {
	q.route(s)
	q.inflow(t, out)
	for i, tails := range q.tails {
		levels := out[q.first[i]:q.first[i+1]]
		for n, rate := range q.leaving[i][1 : len(levels)+1] {
			levels[n] -= rate * (tails[n+1] - tails[n+2])
		}
	}
}

func (q *queues) noise(t float64, s []float64, out [][]float64) {
	q.route(s)
	rate := q.farm.rateAt(t)
	for i, tails := range q.tails {
		share, first := q.farm.Clusters[i].Share, q.first[i]
		for a := range q.levels[i] {
			out[first+a][first+a] += q.leaving[i][a+1] * (tails[a+1] - tails[a+2]) / share
			// An arrival at length x ≤ a moves levels a+1 and b+1 together if it passes both.
			for b := a; b < min(q.levels[i], a+len(q.routed)); b++ {
				both := 0.0
				for x := max(0, b-len(q.routed)+1); x <= a; x++ {
					both += q.joined[i][x] * q.routed[b-x]
				}
				out[first+a][first+b] += rate * both / (share * share)
				out[first+b][first+a] = out[first+a][first+b]
			}
		}
	}
	if q.farm.Routing.Pieces > 1 {
		q.pairNoise(rate, out)
	}
	if q.farm.Spill {
		q.spillNoise(rate, s, out)
	}
}

// loss returns the share of the jobs that arrive in the state s that are lost.
func (q *queues) loss(s []float64) (lost float64) {
	q.route(s)
	if q.farm.Routing.Pieces > 1 {
		return max(0, 1-q.coded().mean(func(int, int) float64 { return 1 }))
	}
	lastTry := q.batchTail
	if q.farm.Spill {
		lastTry = make([]float64, len(q.batchTail))
		q.remainders(lastTry)
	}
	for i, joined := range q.joined {
		if !q.cut(i) {
			from := sumsFrom(joined)
			for ahead, chance := range lastTry {
				lost += chance * from[max(0, q.levels[i]-ahead)]
			}
		}
	}
	return lost / floats.Sum(q.batchTail)
}

// virtualWait returns the mean work at the server that an arrival would pick.
func (q *queues) virtualWait(s []float64) (wait float64) {
	q.route(s)
	for i, joined := range q.joined {
		for x, chance := range joined {
			wait += chance * float64(x) / q.service[i]
		}
	}
	return wait
}
