package secondchance

import "github.com/lbsim/lbsim/fluid"

// FluidModel lists the jumps of one cluster: at each level, a server comes or goes.
func (p Policy) FluidModel(l fluid.Layout) (fluid.Model, error) {
	var jumps []fluid.Jump
	for n := 1; n <= l.Levels(0); n++ {
		arrive := func(t float64, s []float64) float64 {
			tries := l.Tail(s, 0, p.Threshold) // the second try, which takes any server
			if n-1 < p.Threshold {
				tries++
			}
			return l.ArrivalRate(t) * tries * (l.Tail(s, 0, n-1) - l.Tail(s, 0, n))
		}
		depart := func(_ float64, s []float64) float64 { return l.ServiceRate(0) * (l.Tail(s, 0, n) - l.Tail(s, 0, n+1)) }
		jumps = append(jumps, fluid.Jump{Move: l.Move(0, n, +1), Rate: arrive}, fluid.Jump{Move: l.Move(0, n, -1), Rate: depart})
	}
	model, err := fluid.FromJumps(l.Start(), jumps)
	model.Memoryless = true // the picker keeps no state
	return model, err
}
