package exact

import (
	"math"
	"slices"
)

// nested is the closed form for classes of which any two are apart, or one inside
// the other. Each class is then like a single queue, on the capacity that the
// classes inside it leave, and ψ is the product of their chances of being empty.
type nested struct {
	*part
	order    []int // classes, the largest first
	parent   []int // by class: the next around it, or -1
	owner    []int // by server: the smallest class that has it
	capacity []float64
	slack    []float64 // by class: what it and those inside it leave
}

func newNested(p *part) recursion {
	r := &nested{part: p, parent: make([]int, len(p.Classes)), owner: slices.Repeat([]int{-1}, len(p.servers)), capacity: make([]float64, len(p.Classes))}
	for i, c := range p.Classes {
		if c.Drawn() || c.Sets(len(p.servers)) > 1 {
			return nil
		}
		r.order = append(r.order, i)
	}
	slices.SortStableFunc(r.order, func(a, b int) int { return p.Classes[b].Degree() - p.Classes[a].Degree() })
	speeds := p.Speeds()
	for _, i := range r.order {
		servers := p.Classes[i].Set(0, len(speeds))
		r.parent[i] = r.owner[servers[0]]
		for _, server := range servers {
			if r.owner[server] != r.parent[i] {
				return nil
			}
			r.owner[server] = i
			r.capacity[i] += speeds[server]
		}
	}
	return r
}

func (r *nested) forward() float64 { return r.without(-1) }

func (r *nested) without(class int) (logG float64) {
	works, inside := r.works(class), make([]float64, len(r.Classes))
	r.slack = make([]float64, len(r.Classes))
	for _, i := range slices.Backward(r.order) {
		r.slack[i] = r.capacity[i] - inside[i] - works[i]
		logG += math.Log1p(works[i] / r.slack[i])
		if r.parent[i] >= 0 {
			inside[r.parent[i]] += inside[i] + works[i]
		}
	}
	return logG
}

func (r *nested) backward() (slopes, idle []float64) {
	slopes = make([]float64, len(r.Classes))
	around, empty := make([]float64, len(slopes)), make([]float64, len(slopes)) // over a class and those around it
	for _, i := range r.order {
		empty[i] = 1
		if r.parent[i] >= 0 {
			around[i], empty[i] = around[r.parent[i]], empty[r.parent[i]]
		}
		left := r.slack[i] + r.Classes[i].Work
		slopes[i] = around[i] + 1/r.slack[i]
		around[i], empty[i] = slopes[i]-1/left, empty[i]*r.slack[i]/left
	}
	for _, class := range r.owner {
		idle = append(idle, empty[class])
	}
	return slopes, idle
}

func (r *nested) cost() float64 { return 20 * float64(len(r.Classes)) }
