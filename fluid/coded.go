package fluid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/lbsim/lbsim/fluid/internal/erlang"
	"github.com/lbsim/lbsim/internal/root"
)

// pairNoise adds the noise from pairs of pieces of one request, which move two
// coordinates at once. It needs route to have been called.
//
// Let Y[a] of the chosen servers have at least a jobs. For a ≤ b, Y[b] > 0 means
// that every server left out has at least b jobs, so each server between the two
// levels is chosen. Hence E[Y[a]·Y[b]] = E[Y[b]²] + L·(s[a]−s[b])·E[(Binomial(L−1, s[b]) − (L−k))⁺],
// and no sample is ever listed.
func (q *queues) pairNoise(rate float64, out [][]float64) {
	s := q.sampling
	s.mix(q.tails)
	// Taking differences over both levels leaves, for lengths x < y, the mass of x
	// times the fall of that last factor across y.
	within := q.clusterGivenLength()
	for y := range len(s.all) - 2 {
		here, next := s.all[y], s.all[y+1]
		beyond := float64(s.draws) * s.others.at(next)
		fall := float64(s.draws)*s.others.at(here) - beyond
		same := s.squared.at(here) - s.squared.at(next) - 2*(here-next)*beyond - (s.chosen.value.at(here) - s.chosen.value.at(next))
		for j := range q.levels {
			if y >= q.levels[j] {
				continue
			}
			b, weight := q.first[j]+y, rate*within[j][y]/q.farm.Clusters[j].Share
			for i, c := range q.farm.Clusters {
				for x := range min(y, q.levels[i]) {
					pairs := weight * fall * (s.all[x] - s.all[x+1]) * within[i][x] / c.Share
					out[q.first[i]+x][b] += pairs
					out[b][q.first[i]+x] += pairs
				}
				if y < q.levels[i] {
					out[q.first[i]+y][b] += weight * same * within[i][y] / c.Share
				}
			}
		}
	}
}

// clusterGivenLength returns the chance that a server drawn with some length is in each cluster.
func (q *queues) clusterGivenLength() [][]float64 {
	within, total := q.byLength(), make([]float64, len(q.sampling.all))
	for i, tails := range q.tails {
		for x := range q.levels[i] + 1 {
			within[i][x] = q.sampling.chances[i] * max(0, tails[x]-tails[x+1])
			total[x] += within[i][x]
		}
	}
	for _, chances := range within {
		for x := range chances {
			if total[x] > 0 {
				chances[x] /= total[x]
			}
		}
	}
	return within
}

// request is the law of the servers that a coded request picks.
type request struct {
	*queues
	within [][]float64
	// here[x][j][m] is the chance that m more are picked at length x, when j < k
	// draws were shorter.
	here [][][]float64
}

// coded returns the law of a request. It needs route to have been called.
func (q *queues) coded() *request {
	s := q.sampling
	s.mix(q.tails)
	r := &request{queues: q, within: q.clusterGivenLength()}
	for x := 0; x+1 < len(s.all) && s.all[x] > 0; x++ {
		p := min(1, max(0, 1-s.all[x+1]/s.all[x]))
		table := make([][]float64, s.pieces)
		for j := range table {
			table[j] = make([]float64, s.pieces-j+1)
			if p > 0 && p < 1 {
				for m := range s.pieces - j {
					table[j][m] = distuv.Binomial{N: float64(s.draws - j), P: p}.Prob(float64(m))
				}
			} else if p == 0 {
				table[j][0] = 1
			}
			table[j][s.pieces-j] = max(0, 1-floats.Sum(table[j]))
		}
		r.here = append(r.here, table)
	}
	return r
}

// mean returns the mean of the product of f over the pieces, counting 0 for a
// request that is lost. It walks up the lengths with the number picked so far.
func (r *request) mean(f func(cluster, length int) float64) float64 {
	k := r.sampling.pieces
	picked := make([]float64, k+1)
	picked[0] = 1
	for x, table := range r.here {
		factor := 0.0
		for i, levels := range r.levels {
			if x < levels || x == levels && r.cut(i) {
				factor += r.within[i][x] * f(i, x)
			}
		}
		for j := k - 1; j >= 0; j-- {
			weight := picked[j]
			picked[j] = 0
			for m, chance := range table[j] {
				picked[j+m] += weight * chance
				weight *= factor
			}
		}
	}
	return picked[k]
}

// times fills in the response, which is that of the slowest piece, and the wait,
// which is that of the first piece to start.
func (r *request) times(out *Steady) {
	admitted := r.mean(func(int, int) float64 { return 1 })
	unfinished := r.byLength() // [i][x]: x services have not all ended
	at := func(t float64) {
		for i, chances := range unfinished {
			erlang.Unfinished(chances, r.service[i], t)
		}
	}
	response := func(t float64) float64 {
		at(t)
		return 1 - r.mean(func(i, x int) float64 { return 1 - unfinished[i][x+1] })/admitted
	}
	wait := func(t float64) float64 {
		at(t)
		return r.mean(func(i, x int) float64 { return unfinished[i][x] }) / admitted
	}
	scale := 1 / slices.Max(r.service)
	out.Response.Limit, out.Wait = area(response, scale), area(wait, scale)
	out.Survival, out.WaitSurvival = response, wait
	out.Quantile = func(p float64) float64 { return root.Quantile(response, 1-p, out.Response.Limit) }
}

// area integrates a survival function over panels that widen slowly from scale.
func area(survival func(float64) float64, scale float64) (sum float64) {
	for from := 0.0; survival(from) > 1e-12 && !math.IsInf(from, 0); {
		to := from + max(scale, from/4)
		sum += quad.Fixed(survival, from, to, 16, quad.Legendre{}, 0)
		from = to
	}
	return sum
}
