package fluid

// This file has the second moments of the jumps over phases.

func (p *phased) noise(t float64, s []float64, out [][]float64) {
	p.route(s)
	for i := range p.levels {
		p.arrivalNoise(t, s, i, out)
		p.serviceNoise(s, i, out)
	}
}

// startNoise adds the covariance at time 0, when each busy server draws its first phase.
// That draw is in two levels at once if the server reaches the higher.
func (p *phased) startNoise(start []float64, out [][]float64) {
	size := len(p.chain)
	for i, c := range p.farm.Clusters {
		first, count := p.first[i], p.levels[i]*size
		for a := range count {
			for b := range count {
				covariance := -p.starts[a%size] * p.starts[b%size]
				if a%size == b%size {
					covariance += p.starts[a%size]
				}
				out[first+a][first+b] += covariance * p.Tail(start, i, 1+max(a, b)/size) / c.Share
			}
		}
	}
}

// arrivalNoise adds a cluster's arrivals. One moves two levels of a phase together if it passes both.
func (p *phased) arrivalNoise(t float64, s []float64, cluster int, out [][]float64) {
	size, first := len(p.chain), p.first[cluster]
	for at, rate := range p.arriving(t, s, cluster) {
		for ahead, chance := range p.batchWithin(p.levels[cluster] - at/size) {
			both, upper := rate*chance/p.farm.Clusters[cluster].Share, first+at+ahead*size
			out[upper][upper] += both
			for lower := first + at; lower < upper; lower += size {
				out[lower][upper] += both
				out[upper][lower] += both
			}
		}
	}
}

// serviceNoise adds one block for each pair of levels n ≤ m. A server that changes phase
// moves all the levels up to its length, so the block depends only on m, and on whether n = m.
func (p *phased) serviceNoise(s []float64, cluster int, out [][]float64) {
	size := len(p.chain)
	below, same := make([]float64, size*size), make([]float64, size*size)
	for m := 1; m <= p.levels[cluster]; m++ {
		p.blocks(s, cluster, m, below, same)
		for a := range size {
			for b := range size {
				column := p.index(cluster, m) + b
				out[p.index(cluster, m)+a][column] += same[a*size+b]
				for n := 1; n < m; n++ {
					row := p.index(cluster, n) + a
					out[row][column] += below[a*size+b]
					out[column][row] += below[a*size+b]
				}
			}
		}
	}
}

func (p *phased) blocks(s []float64, cluster, m int, below, same []float64) {
	size := len(p.chain)
	clear(below)
	clear(same)
	swap := func(from, to int, rate float64) {
		for _, block := range [][]float64{below, same} {
			block[from*size+from] += rate
			block[to*size+to] += rate
			block[from*size+to] -= rate
			block[to*size+from] -= rate
		}
	}
	for q, share := range p.level(s, cluster, m) {
		// Of the whole farm, Share times as many servers move, each by 1/Share.
		pace := p.rates[cluster][q] / p.farm.Clusters[cluster].Share
		if !p.chain[q].Last {
			swap(q, q+1, share*pace)
			continue
		}
		leaving := p.exactly(s, cluster, m, q) * pace // these leave level m
		same[q*size+q] += leaving
		below[q*size+q] += leaving
		for next, chance := range p.starts {
			swap(q, next, chance*(share*pace-leaving))
			below[next*size+q] -= chance * leaving
		}
	}
}
