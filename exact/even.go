package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/lbsim/lbsim/exact/internal/pool"
)

const mostEvenServers = 50_000

// even is the recursion for line classes, or ring classes, on equal servers. Taking
// a server from a line leaves two lines, which are known by their lengths alone.
// Taking one from a ring leaves a line.
type even struct {
	*part
	ring  bool
	logG  []float64 // of a line, by length
	slack []float64 // likewise; for a ring the last is the whole ring's
}

func newEven(p *part) recursion {
	n := len(p.servers)
	r := &even{part: p, ring: slices.ContainsFunc(p.Classes, func(c pool.Class) bool { return c.Ring > 0 })}
	unfit := func(c pool.Class) bool { return c.Ring+c.Line == 0 || r.ring && c.Line > 1 && c.Line < n }
	if n > mostEvenServers || !p.EqualSpeeds() || slices.ContainsFunc(p.Classes, unfit) {
		return nil
	}
	return r
}

// share returns how much of a class lies inside a line of some length.
func (r *even) share(c pool.Class, length int) float64 {
	if length == len(r.servers) {
		return 1
	}
	return float64(max(0, length-c.Degree()+1)) / float64(c.Sets(len(r.servers)))
}

// terms returns log(G(left)·G(right)) for each server that can be taken from a length.
func (r *even) terms(dst []float64, length int) []float64 {
	dst = dst[:0]
	for k := range length {
		if r.ring && length == len(r.servers) {
			k = 0
		}
		dst = append(dst, r.logG[k]+r.logG[length-1-k])
	}
	return dst
}

func (r *even) forward() float64 { return r.without(-1) }

func (r *even) without(class int) float64 {
	n, speed, works := len(r.servers), r.Clusters[0].Speed, r.works(class)
	r.logG, r.slack = make([]float64, n+1), make([]float64, n+1)
	var terms []float64
	for length := 1; length <= n; length++ {
		r.slack[length] = float64(length) * speed
		for i, c := range r.Classes {
			r.slack[length] -= works[i] * r.share(c, length)
		}
		terms = r.terms(terms, length)
		r.logG[length] = floats.LogSumExp(terms) + math.Log(speed/r.slack[length])
	}
	return r.logG[n]
}

func (r *even) backward() (slopes, idle []float64) {
	n := len(r.servers)
	for _, term := range r.terms(nil, n) {
		idle = append(idle, math.Exp(term-r.logG[n]))
	}
	slopes = make([]float64, len(r.Classes))
	met := make([]float64, n+1) // the mean number of lines of each length that the removals leave
	met[n] = 1
	var terms []float64
	for length := n; length > 0; length-- {
		for i, c := range r.Classes {
			slopes[i] += met[length] / r.slack[length] * r.share(c, length)
		}
		if r.ring && length == n {
			met[n-1] = 1
			continue
		}
		terms = r.terms(terms, length)
		weight := 2 * met[length] * r.Clusters[0].Speed / r.slack[length] // each length is left on either side
		for k, term := range terms {
			met[k] += weight * math.Exp(term-r.logG[length])
		}
	}
	return slopes, idle
}

func (r *even) cost() float64 { return 5 * float64(len(r.servers)) * float64(len(r.servers)) }
