package fluid

// This file has the third moments of the jumps, which only the 1/N² term needs.

// change is what a jump does to one coordinate, times N.
type change struct {
	at int
	by float64
}

// addCube adds rate × move⊗³ to out.
func addCube(out [][][]float64, rate float64, move []change) {
	for _, a := range move {
		for _, b := range move {
			for _, c := range move {
				out[a.at][b.at][c.at] += rate * a.by * b.by * c.by
			}
		}
	}
}

// skew holds for whole jobs. A batch raises every level that it passes, up to the last.
func (q *queues) skew(t float64, s []float64, out [][][]float64) {
	q.route(s)
	for i, tails := range q.tails {
		share, first := q.farm.Clusters[i].Share, q.first[i]
		for a := range q.levels[i] {
			addCube(out, share*q.leaving[i][a+1]*(tails[a+1]-tails[a+2]), []change{{first + a, -1 / share}})
			var move []change
			for ahead, chance := range q.batchTail[:min(len(q.batchTail), q.levels[i]-a)] {
				move = append(move, change{first + a + ahead, 1 / share})
				if ahead+1 < min(len(q.batchTail), q.levels[i]-a) {
					chance -= q.batchTail[ahead+1]
				}
				addCube(out, q.farm.rateAt(t)*q.joined[i][a]*chance, move)
			}
		}
	}
}

func (p *phased) skew(t float64, s []float64, out [][][]float64) {
	inflow := make([]float64, len(s))
	p.arrivals(t, s, inflow, p.chosen)
	for at, rate := range inflow {
		out[at][at][at] += rate
	}
	swap := func(levels, from, to int) (move []change) {
		for n := 1; n <= levels; n++ {
			move = append(move, change{p.index(0, n) + from, -1}, change{p.index(0, n) + to, 1})
		}
		return move
	}
	for m := 1; m <= p.levels[0]; m++ {
		for q, share := range p.level(s, m) {
			if m < p.levels[0] {
				share -= p.level(s, m+1)[q]
			}
			rate := share / p.chain[q].Mean
			if !p.chain[q].Last {
				addCube(out, rate, swap(m, q, q+1))
				continue
			}
			for next, chance := range p.starts {
				addCube(out, rate*chance, append(swap(m-1, q, next), change{p.index(0, m) + q, -1}))
			}
		}
	}
}
