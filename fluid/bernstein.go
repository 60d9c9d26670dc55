package fluid

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"
)

// binomialMean is the polynomial x ↦ E[f(Binomial(n, x))], for an f that is zero
// below some number. Its terms are positive, so it keeps its relative precision
// for the tiny x of deep levels.
type binomialMean struct {
	n, from int
	values  []float64 // f(from), …, f(n)
	terms   []float64 // the values times their binomial coefficients
}

func newBinomialMean(n, from int, f func(j int) float64) binomialMean {
	b := binomialMean{n: n, from: max(from, 0)}
	for j := b.from; j <= n; j++ {
		ways := math.Exp(combin.LogGeneralizedBinomial(float64(n), float64(j)))
		if ways < 1e10 {
			ways = math.Round(ways)
		}
		b.values, b.terms = append(b.values, f(j)), append(b.terms, f(j)*ways)
	}
	return b
}

// excess returns the mean of the amount by which Binomial(n, x) is above floor, to a power.
func excess(n, floor, exponent int) binomialMean {
	return newBinomialMean(n, floor+1, func(j int) float64 { return power(float64(j-floor), exponent) })
}

func (b *binomialMean) at(x float64) float64 {
	sum, rest := 0.0, 1.0
	for j := len(b.terms) - 1; j >= 0; j-- {
		sum = sum*x + b.terms[j]*rest
		rest *= 1 - x
	}
	return sum * power(x, b.from)
}

func (b *binomialMean) derivative() binomialMean {
	f := func(j int) float64 {
		if j < b.from {
			return 0
		}
		return b.values[j-b.from]
	}
	return newBinomialMean(b.n-1, b.from-1, func(j int) float64 { return float64(b.n) * (f(j+1) - f(j)) })
}

// power is math.Pow for a whole exponent, several times faster.
func power(x float64, n int) float64 {
	product := 1.0
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			product *= x
		}
		x *= x
	}
	return product
}

// powerSlope returns (aᵈ − bᵈ)/(a − b), with no division: the papers' c.
func powerSlope(a, b float64, d int) float64 {
	sum, bPower := 0.0, 1.0
	for range d {
		sum = sum*a + bPower
		bPower *= b
	}
	return sum
}
