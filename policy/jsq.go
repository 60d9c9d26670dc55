package policy

// JSQ sends each job to the shortest queue of all.
type JSQ struct {
	// Weighted goes by length over weight, and breaks ties in proportion to weight.
	Weighted bool
}

// New implements [Policy].
func (p JSQ) New(farm Farm) (Picker, error) {
	return Sampling{All: true, PerWeight: p.Weighted}.New(farm)
}

type shortestOfAll struct{ ranking }

func (s *shortestOfAll) Sampling() Sampling { return Sampling{All: true, Pieces: 1} }

func (s *shortestOfAll) Pick(View) int { return s.anyShortest() }

// lightestOfAll is JSQ by length over weight.
type lightestOfAll struct{ rankings }

func (*lightestOfAll) Sampling() Sampling { return Sampling{All: true, PerWeight: true, Pieces: 1} }

func (l *lightestOfAll) Pick(View) int {
	return l.best(func(cluster, length int) (cost, weight float64) {
		weight = l.farm.Clusters[cluster].weight()
		return float64(length) / weight, weight
	})
}
