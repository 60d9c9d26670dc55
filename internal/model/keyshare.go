package model

import (
	"math"

	"github.com/lbsim/lbsim/system"
)

// band is some keys of nearly one weight.
type band struct {
	keys  int
	share float64 // of all jobs, for each key
}

// bands groups the keys, the heaviest first. There are at most about a thousand.
func keyBands(k system.Keys) (bands []band) {
	const spread, negligible = 1.04, 1e-18
	total := 0.0
	for first := 1; first <= k.Count && math.Pow(float64(first), -k.Zipf) > negligible; {
		last := int(min(float64(k.Count), float64(first)*math.Pow(spread, 1/math.Abs(k.Zipf))))
		keys, weight := last-first+1, keysWeight(k, first, last)
		bands = append(bands, band{keys, weight / float64(keys)})
		first, total = last+1, total+weight
	}
	for i := range bands {
		bands[i].share /= total
	}
	return bands
}

// weight returns that of the keys from first to last, counted from 1. Past the first few it is an integral.
func keysWeight(k system.Keys, first, last int) (sum float64) {
	for ; first <= min(last, 100); first++ {
		sum += math.Pow(float64(first), -k.Zipf)
	}
	from, power := float64(first)-0.5, 1-k.Zipf
	span := math.Log((float64(last) + 0.5) / from)
	if power == 0 {
		return sum + span
	}
	return sum + math.Pow(from, power)*math.Expm1(power*span)/power
}

// chanceOfShare returns the chance that one of some servers has keys with at least a share
// of the jobs. Heavy keys are convolved, and light ones go by three cumulants.
func chanceOfShare(bands []band, servers int, most float64) float64 {
	const lightBelow = 1.0 / 256 // of the share
	p := 1 / float64(servers)
	heavy, light := new(shareLaw), cumulants{}
	heavy.cells[0].chance = 1
	for _, b := range bands {
		step, expected := b.share/most, float64(b.keys)*p
		switch {
		case step < lightBelow || servers == 1:
			light.add(expected, p, step)
		case expected > 2/lightBelow: // twice what would fill the server
			return 1
		default:
			heavy = heavy.plus(binomial(b.keys, p), step)
		}
	}
	chance := heavy.full
	for _, c := range heavy.cells {
		if c.chance > 0 {
			chance += c.chance * light.tail(1-c.moment/c.chance)
		}
	}
	return chance
}

// binomial returns the chances of 0, 1, … successes, until they no longer matter beside p.
func binomial(trials int, p float64) (chances []float64) {
	n := float64(trials)
	log := n * math.Log1p(-p)
	for j := 0.0; j <= n && (j <= n*p || math.Exp(log) > 1e-12*p); j++ {
		chances = append(chances, math.Exp(log))
		log += math.Log((n - j) / (j + 1) * p / (1 - p))
	}
	return chances
}

// shareLaw is the law of a server's load, on a grid from 0 to 1. A cell keeps the mean of
// what fell in it, so a few heavy keys that just fill a server, or just do not, are not rounded.
type shareLaw struct {
	cells [1024]struct{ chance, moment float64 }
	full  float64 // the chance of 1 or more
}

// plus returns the law after some steps, whose number has the given chances.
func (l *shareLaw) plus(chances []float64, step float64) *shareLaw {
	sum := &shareLaw{full: l.full}
	for _, from := range l.cells {
		if from.chance == 0 {
			continue
		}
		mean := from.moment / from.chance
		for steps, chance := range chances {
			load, both := mean+float64(steps)*step, from.chance*chance
			if !(load < 1) {
				sum.full += both
				continue
			}
			to := &sum.cells[int(load*float64(len(sum.cells)))]
			to.chance, to.moment = to.chance+both, to.moment+both*load
		}
	}
	return sum
}

// cumulants are the first three of a load.
type cumulants struct{ mean, variance, third float64 }

// add counts a binomial number of steps.
func (c *cumulants) add(expected, p, step float64) {
	c.mean += expected * step
	c.variance += expected * (1 - p) * step * step
	c.third += expected * (1 - p) * (1 - 2*p) * step * step * step
}

// tail returns the chance of at least x under the shifted gamma law that has these
// cumulants, by Wilson and Hilferty's cube root. A normal law's tail would be too thin.
func (c cumulants) tail(x float64) float64 {
	if c.variance == 0 {
		if c.mean >= x {
			return 1
		}
		return 0
	}
	sd := math.Sqrt(c.variance)
	skew := max(1e-4, c.third/c.variance/sd)
	z := 6 / skew * (math.Cbrt(1+skew*(x-c.mean)/sd/2) - 1 + skew*skew/36)
	return math.Erfc(z/math.Sqrt2) / 2
}
