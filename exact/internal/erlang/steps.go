package erlang

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
)

// slowerAfterSteps is slowerThan for jobs that wait some steps of another rate than
// their service. Such a job is either still waiting, or in service.
func (q Queue) slowerAfterSteps(t float64) (weight float64) {
	if t <= 0 {
		return floats.Sum(q.Joined)
	}
	waiting := func(steps int) float64 {
		if steps == 0 {
			return 0
		}
		return mathext.GammaIncRegComp(float64(steps), q.Step*t)
	}
	slower := func(i int) float64 { return waiting(q.Fewest+i) + q.inService(q.Fewest+i, t) }
	first := sort.Search(len(q.Joined), func(i int) bool { return slower(i) > negligible })
	sure := sort.Search(len(q.Joined), func(i int) bool { return waiting(q.Fewest+i) == 1 })
	// Jobs with far fewer steps than the time allows are all in service or done, and
	// each further step multiplies their chance by one factor. That spares the gamma function.
	unsure := sort.Search(sure, func(i int) bool {
		steps := q.Fewest + i
		return steps > 1 && mathext.GammaIncRegComp(float64(steps), (q.Step-q.Rate)*t) > negligible
	})
	i := first
	for ; i < unsure && q.Fewest+i <= 1; i++ {
		weight += slower(i) * q.Joined[i]
	}
	if i < unsure {
		factor := q.Step / (q.Step - q.Rate)
		for chance := slower(i); i < unsure; i++ {
			weight += chance * q.Joined[i]
			chance *= factor
		}
	}
	for ; i < sure; i++ {
		weight += slower(i) * q.Joined[i]
	}
	return weight + floats.Sum(q.Joined[sure:])
}

// inService returns the chance that a job has waited its steps by t, and has not ended.
// Only a single step may be slower than a service.
func (q Queue) inService(steps int, t float64) float64 {
	k, gap := float64(steps), math.Abs(q.Step-q.Rate)*t
	switch {
	case steps == 0:
		return math.Exp(-t * q.Rate)
	case steps == 1 && gap > 0:
		return q.Step * t * math.Exp(-t*min(q.Step, q.Rate)) * -math.Expm1(-gap) / gap
	}
	if begun := mathext.GammaIncReg(k, gap); begun > 1e-200 {
		return math.Exp(math.Log(begun) - k*math.Log1p(-q.Rate/q.Step) - t*q.Rate)
	}
	// The gamma function underflows, so its series is summed with the small factor left out.
	sum := 0.0
	for j, term := 1.0, 1.0; term > 1e-17; j++ {
		sum += term
		term *= gap / (k + j)
	}
	logFactorial, _ := math.Lgamma(k + 1)
	return sum * math.Exp(k*math.Log(q.Step*t)-q.Step*t-logFactorial)
}
