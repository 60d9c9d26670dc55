package exact

import (
	"math"
	"math/bits"
	"slices"

	"github.com/lbsim/lbsim/exact/internal/pool"
)

const mostGeneral = pool.MostTabulated

// general is the recursion over every set of servers. With so few, G cannot overflow.
type general struct {
	*pool.Table
	speeds   []float64
	origins  []int
	g, spare []float64 // by set
}

func newGeneral(p *part) recursion {
	if len(p.servers) > mostGeneral {
		return nil
	}
	return &general{Table: p.Tabulate(), speeds: p.Speeds(), origins: p.classes}
}

func (r *general) below(g []float64, set int) (sum float64) {
	for rest := uint(set); rest != 0; rest &= rest - 1 {
		k := bits.TrailingZeros(rest)
		sum += r.speeds[k] * g[set^1<<k]
	}
	return sum
}

func (r *general) forward() float64 {
	r.g = make([]float64, len(r.Slack))
	r.g[0] = 1
	for set := 1; set < len(r.g); set++ {
		r.g[set] = r.below(r.g, set) / max(0, r.Slack[set])
	}
	return math.Log(r.g[len(r.g)-1])
}

func (r *general) backward() (slopes, idle []float64) {
	all := len(r.g) - 1
	// weight[S] is first the derivative of log G by G(S), and then by Λ(S).
	weight := make([]float64, len(r.g))
	weight[all] = 1 / r.g[all]
	for set := all; set > 0; set-- {
		share := weight[set] / r.Slack[set]
		for rest := uint(set); rest != 0; rest &= rest - 1 {
			k := bits.TrailingZeros(rest)
			weight[set^1<<k] += r.speeds[k] * share
		}
		weight[set] = share * r.g[set]
	}
	slopes = make([]float64, len(r.Classes))
	for i, c := range r.Classes {
		for set := 1; c.Drawn() && set <= all; set++ {
			slopes[i] += weight[set] * r.Share(i, set)
		}
	}
	for bit := 1; bit <= all; bit *= 2 { // sum over supersets
		for set := bit; set <= all; set = (set + 1) | bit {
			weight[set^bit] += weight[set]
		}
	}
	for i, masks := range r.Masks {
		for _, mask := range masks {
			slopes[i] += weight[mask] / float64(len(masks))
		}
	}
	for k := range r.speeds {
		idle = append(idle, r.g[all^1<<k]/r.g[all])
	}
	r.spare = weight
	return slopes, idle
}

// without redoes only the sets that hold some of the class.
func (r *general) without(class int) float64 {
	copy(r.spare, r.g)
	first, _ := slices.BinarySearch(r.origins, class)
	end, _ := slices.BinarySearch(r.origins, class+1)
	common := 0
	if masks := r.Masks[first]; len(masks) == 1 && end == first+1 {
		common = masks[0]
	}
	for set := common; set < len(r.g); set = (set + 1) | common {
		work := 0.0
		for i := first; i < end; i++ {
			work += r.Share(i, set) * r.Classes[i].Work
		}
		if work > 0 {
			r.spare[set] = r.below(r.spare, set) / (r.Slack[set] + work)
		}
	}
	return math.Log(r.spare[len(r.g)-1])
}

func (r *general) cost() float64 { return 5 * float64(len(r.Slack)) }
