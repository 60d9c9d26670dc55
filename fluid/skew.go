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
	p.route(s)
	for i := range p.levels {
		p.arrivalSkew(t, s, i, out)
		p.serviceSkew(s, i, out)
	}
}

func (p *phased) arrivalSkew(t float64, s []float64, cluster int, out [][][]float64) {
	size, share := len(p.chain), p.farm.Clusters[cluster].Share
	for at, rate := range p.arriving(t, s, cluster) {
		var move []change
		batch := p.batchWithin(p.levels[cluster] - at/size)
		for ahead, chance := range batch {
			move = append(move, change{p.first[cluster] + at + ahead*size, 1 / share})
			if ahead+1 < len(batch) {
				chance -= batch[ahead+1]
			}
			addCube(out, share*rate*chance, move)
		}
	}
}

func (p *phased) serviceSkew(s []float64, cluster int, out [][][]float64) {
	share := p.farm.Clusters[cluster].Share
	swap := func(levels, from, to int) (move []change) {
		for n := 1; n <= levels; n++ {
			move = append(move, change{p.index(cluster, n) + from, -1 / share}, change{p.index(cluster, n) + to, 1 / share})
		}
		return move
	}
	for m := 1; m <= p.levels[cluster]; m++ {
		for q, phase := range p.chain {
			rate := share * p.exactly(s, cluster, m, q) * p.rates[cluster][q]
			if !phase.Last {
				addCube(out, rate, swap(m, q, q+1))
				continue
			}
			for next, chance := range p.starts {
				addCube(out, rate*chance, append(swap(m-1, q, next), change{p.index(cluster, m) + q, -1 / share}))
			}
		}
	}
}
