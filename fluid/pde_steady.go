package fluid

import (
	"context"
	"math"

	"github.com/lbsim/lbsim/internal/root"
	"github.com/lbsim/lbsim/result"
)

// mostSteadyCells bounds the levels × cells of the coarsest steady grid.
const mostSteadyCells = 1e6

func (f Farm) steadyPDE(ctx context.Context) (*Steady, error) {
	if err := f.checkGeneral(); err != nil {
		return nil, err
	}
	if err := f.checkLoad(); err != nil {
		return nil, err
	}
	service := 1 / f.serviceRate(0)
	longest, ends := reach(f.service(), service, 1e-17)
	// Cells are even up to a tenth of a service, and then widen in proportion, so
	// that a few thousand cover any tail.
	scale := service / 10
	extent := math.Log1p(longest / scale)
	cells := int(max(64, 12*extent))
	var r refinement
	for levels := mostSteadyCells / cells; ; cells *= 2 {
		edges := make([]float64, cells+1)
		for j := range edges {
			edges[j] = scale * math.Expm1(extent*float64(j)/float64(cells))
		}
		tails, err := f.steadyTails(ctx, edges, ends, levels)
		if err != nil {
			return nil, err
		}
		r.add([][]float64{append([]float64{0}, tails...)})
		if r.done(float64(cells*len(tails)) * 500) {
			break
		}
	}
	out := &Steady{Snapshot: snapshotOf(r.best[0]), Equilibria: 1, Error: r.err, Notices: r.notices()}
	if n := len(out.Tails); float64(n)*out.Tails[n-1].Limit > 1e-6 {
		out.Truncated = true
		out.Notices = append(out.Notices, result.LeftOut.Warning("the limit's tails fall so slowly (%.2g at level %d) that its means are left out: they may be infinite",
			out.Tails[n-1].Limit, n))
	}
	out.Response.Limit = out.Queue.Limit / f.Rate
	out.Wait = max(0, out.Response.Limit-service)
	out.VirtualWait = out.Wait
	return out, nil
}

// steadyTails solves the steady PDE level by level. With κ the rate at which a
// server of n−1 jobs is picked, and G the survival function of a service,
//
//	Z[n](r) = ∫ exp(−κ(u−r)) (λ·s[n]ᵈ·G(u) + κ·Z[n−1](u)) du, over u from r on,
//
// and s[n] = Z[n](0) is one equation. In each cell G is its mean, Z[n−1] is a straight
// line, and the exponential is integrated exactly, however wide the cell.
func (f Farm) steadyTails(ctx context.Context, edges []float64, ends bool, levels int) ([]float64, error) {
	means, last, d := cellMeans(f.service(), edges), len(edges)-1, f.Routing.Draws
	below, z := make([]float64, len(edges)), make([]float64, len(edges))
	for j := last - 1; j >= 0; j-- {
		z[j] = z[j+1] + f.Rate*means[j]*(edges[j+1]-edges[j])
	}
	tail := f.Rate / f.serviceRate(0)
	for j, found := 0, z[0]; j <= last; j++ {
		if ends {
			z[j] *= tail / found
		} else { // what the cells miss lies beyond them
			z[j] += max(0, tail-found)
		}
	}
	tails := []float64{tail}
	for tail > negligible && len(tails) < levels {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		below, z = z, below
		miss := func(x float64) float64 {
			picked, restarts := f.Rate*powerSlope(tail, x, d), f.Rate*power(x, d)
			z[last] = below[last] * -math.Expm1(-picked*edges[last])
			for j := last - 1; j >= 0; j-- {
				width := edges[j+1] - edges[j]
				y := picked * width
				gone := -math.Expm1(-y)
				flat, slanted := 1-y/2+y*y/6, y*(0.5-y/3+y*y/8) // the means of exp(−yu) and y·u·exp(−yu) for u up to 1
				if y > 1e-4 {
					flat = gone / y
					slanted = flat - (1 - gone)
				}
				z[j] = (1-gone)*z[j+1] + restarts*means[j]*width*flat + below[j]*(gone-slanted) + below[j+1]*slanted
			}
			return z[0] - x
		}
		if miss(tail) >= 0 {
			break
		}
		x := root.Between(miss, 0, tail)
		tail = x + miss(x)
		tails = append(tails, tail)
	}
	return tails, nil
}
