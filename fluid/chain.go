package fluid

// chain gives the derivatives of the commonest model in closed form: one cluster,
// single arrivals, and the drift λ(g(s[n−1]) − g(s[n])) − μ[n](s[n] − s[n+1]).
type chain struct {
	farm             Farm
	service          []float64    // of each coordinate
	slope, curvature binomialMean // g' and g''
}

func newChain(q *queues) *chain {
	c := &chain{farm: q.farm, service: q.leaving[0][1:], slope: q.sampling.chosen.value.derivative()}
	c.curvature = c.slope.derivative()
	return c
}

// linearize sets the three diagonals of the Jacobian; the rest stays zero.
func (c *chain) linearize(t float64, s, jacobian []float64) {
	n, rate := len(s), c.farm.rateAt(t)
	for i, tail := range s {
		onward := rate * c.slope.at(tail)
		jacobian[i*n+i] = -onward - c.service[i]
		if i+1 < n {
			jacobian[i*n+i+1], jacobian[(i+1)*n+i] = c.service[i], onward
		}
	}
}

// bend adds ½ H:W to out.
func (c *chain) bend(t float64, s, w, out []float64) {
	n, rate := len(s), c.farm.rateAt(t)
	for i, tail := range s {
		onward := rate * c.curvature.at(tail) * w[i*n+i] / 2
		out[i] -= onward
		if i+1 < n {
			out[i+1] += onward
		}
	}
}
