package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const mostArcServers = 2500

// arcs is the recursion for classes of neighbours on any servers:
//
//	G(a..b) = Σ speed(k)·G(a..k−1)·G(k+1..b) / slack(a..b), over k from a to b.
//
// A ring is unrolled into a line of nearly twice its length. G is divided by one
// factor for each of its servers, chosen as the pass goes so that the longest
// stretch is 1. That rules out overflow as logarithms would, and leaves dot products.
type arcs struct {
	*part
	speeds       []float64
	ring         bool
	length, most int        // of the unrolled line, and of a stretch
	windows      [][]window // by first server

	// left[a][k−a] is G(a..k−1)·weights[k], and right[b][k−low(b)] is G(k+1..b).
	left, right, slack [][]float64 // slack is laid out as left
	weights            []float64   // speed over factor
	logFactors         []float64   // summed over the servers before each
	logG, topSlack     float64
}

type window struct {
	class, length int
	share         float64
}

func newArcs(p *part) recursion {
	n := len(p.servers)
	if n > mostArcServers {
		return nil
	}
	r := &arcs{part: p, speeds: p.Speeds(), length: n, most: n, windows: make([][]window, n)}
	for i, c := range p.Classes {
		first, ok := firstOfArc(c.Servers, n)
		if c.Drawn() || !ok {
			return nil
		}
		for set := range c.Sets(n) {
			r.windows[first+set] = append(r.windows[first+set], window{i, c.Degree(), 1 / float64(c.Sets(n))})
			r.ring = r.ring || first+set+c.Degree() > n
		}
	}
	if r.ring {
		r.length, r.most = 2*n-2, n-1
	}
	r.left, r.right, r.slack = r.table(), r.table(), r.table()
	return r
}

// firstOfArc returns where sorted servers begin, if they are neighbours on a ring of n.
func firstOfArc(servers []int, n int) (first int, ok bool) {
	gaps := 0
	for i, server := range servers {
		if (servers[(i+len(servers)-1)%len(servers)]+1)%n != server {
			first, gaps = server, gaps+1
		}
	}
	return first, gaps <= 1
}

func (r *arcs) table() [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, r.length*(r.most+1)), r.most+1))
}

// low returns the k from which right[b] is laid out: one before the longest stretch that ends at b.
func (r *arcs) low(b int) int { return max(0, b-r.most+1) - 1 }

func (r *arcs) at(a, b int) *float64 { return &r.right[b][a-1-r.low(b)] }

func (r *arcs) logOf(a, b int) float64 {
	if a > b {
		return 0
	}
	return math.Log(*r.at(a, b)) + r.logFactors[b+1] - r.logFactors[a]
}

func (r *arcs) forward() float64 { return r.without(-1) }

func (r *arcs) without(class int) float64 {
	n, works := len(r.speeds), r.works(class)
	for a := r.length - 1; a >= 0; a-- {
		slack := r.slack[a][:min(r.most, r.length-a)]
		clear(slack)
		for _, w := range r.windows[a%n] {
			if w.length <= len(slack) {
				slack[w.length-1] -= w.share * works[w.class]
			}
		}
		slack[0] += r.speeds[a%n]
		floats.CumSum(slack, slack)
		if len(slack) > 1 {
			floats.Add(slack[1:], r.slack[a+1][:len(slack)-1])
		}
	}
	r.weights, r.logFactors = make([]float64, r.length+1), make([]float64, r.length+1)
	for b := range r.length {
		low, speed := r.low(b), r.speeds[b%n]
		*r.at(b+1, b) = 1
		for a := b; a > low; a-- {
			r.left[a][b-a] = speed
			if a < b {
				r.left[a][b-a] *= *r.at(a, b-1)
			}
			*r.at(a, b) = floats.Dot(r.left[a][:b-a+1], r.right[b][a-low:b-low+1]) / max(0, r.slack[a][b-a])
		}
		factor := r.right[b][0]
		for a := b; a > low; a-- {
			r.left[a][b-a] /= factor
			*r.at(a, b) /= factor
		}
		r.weights[b], r.logFactors[b+1] = speed/factor, r.logFactors[b]+math.Log(factor)
	}
	r.logG = r.logOf(0, min(n, r.most)-1)
	if r.ring {
		r.topSlack = floats.Sum(r.speeds) - floats.Sum(works)
		terms := make([]float64, n)
		for k, speed := range r.speeds {
			terms[k] = math.Log(speed) + r.logRest(k)
		}
		r.logG = floats.LogSumExp(terms) - math.Log(r.topSlack)
	}
	return r.logG
}

// logRest returns log G without server k.
func (r *arcs) logRest(k int) float64 {
	n := len(r.speeds)
	if a := (k + 1) % n; r.ring {
		return r.logOf(a, a+n-2)
	}
	return r.logOf(0, k-1) + r.logOf(k+1, n-1)
}

func (r *arcs) backward() (slopes, idle []float64) {
	n := len(r.speeds)
	slopes = make([]float64, len(r.Classes))
	byLeft, byRight := r.table(), r.table() // the derivatives of log G by each entry
	for k, speed := range r.speeds {
		idle = append(idle, math.Exp(r.logRest(k)-r.logG))
		if r.ring {
			a := (k + 1) % n
			byRight[a+n-2][0] = speed * idle[k] / r.topSlack
		}
	}
	if r.ring {
		floats.AddConst(1/r.topSlack, slopes)
	} else {
		byRight[n-1][0] = 1
	}
	for b := r.length - 1; b >= 0; b-- {
		low := r.low(b)
		for a := low + 1; a <= b; a++ {
			share := (byLeft[a][b-a+1]*r.weights[b+1] + byRight[b][a-1-low]) / r.slack[a][b-a]
			floats.AddScaled(byLeft[a][:b-a+1], share, r.right[b][a-low:b-low+1])
			floats.AddScaled(byRight[b][a-low:b-low+1], share, r.left[a][:b-a+1])
			r.slack[a][b-a] = share * *r.at(a, b) // now the derivative by this stretch's work
		}
	}
	for a := range r.length { // sum over the stretches around each
		around := r.slack[a][:min(r.most, r.length-a)]
		for j := len(around) - 2; j >= 0; j-- {
			around[j] += around[j+1]
		}
		for j := 0; a > 0 && j < len(around) && j+1 < r.most; j++ {
			around[j] += r.slack[a-1][j+1]
		}
		for _, w := range r.windows[a%n] {
			if w.length <= len(around) {
				slopes[w.class] += w.share * around[w.length-1]
			}
		}
	}
	return slopes, idle
}

func (r *arcs) cost() float64 { return float64(r.length*r.most) * (10 + float64(r.most)/10) }
