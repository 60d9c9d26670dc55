// Package fast has mathematics for inner loops, where the standard library's is too slow.
package fast

import "math"

const (
	steps = 256 // in a power of 2
	reach = 700 // beyond it, a power of 2 would leave the normal numbers

	// ln 2 over steps, in two parts. The first has so few digits that its multiples are exact.
	stepHigh = 0x1.62e42feep-1 / steps
	stepLow  = math.Ln2/steps - stepHigh
)

var powers = func() (table [steps]uint64) {
	for i := range table {
		table[i] = math.Float64bits(math.Exp2(float64(i) / steps))
	}
	return table
}()

// Exp is [math.Exp], but for the last two bits. It takes a power of 2 from a table, and
// a short series for what is left.
func Exp(x float64) float64 {
	if !(math.Abs(x) < reach) {
		return math.Exp(x)
	}
	return series(split(x))
}

// ExpAll replaces each x with scale × Exp(x), and spares the calls.
func ExpAll(values []float64, scale float64) {
	done := expInVectors(values, scale)
	for i := done + expNear(values[done:], scale); i < len(values); i++ {
		values[i] = scale * Exp(values[i])
	}
}

// expNear is ExpAll up to the first value that is out of reach, whose place it returns.
func expNear(values []float64, scale float64) int {
	for i, x := range values {
		if !(x*x < reach*reach) {
			return i
		}
		values[i] = scale * series(split(x))
	}
	return len(values)
}

// split returns a power of 2 that is near exp(x), and what it leaves of x.
func split(x float64) (power, rest float64) {
	const round = 0x1.8p52 // a sum with this has a whole number in its low bits
	rounded := float64(x*(steps/math.Ln2)) + round
	n, k := math.Float64bits(rounded), rounded-round
	return math.Float64frombits(powers[n%steps] + n/steps<<52), x - float64(k*stepHigh) - float64(k*stepLow)
}

func series(power, r float64) float64 {
	// The conversions keep a compiler from fusing what the assembler does not.
	square := r * r
	return power + float64(power*(r+float64(square*(1./2+float64(r*(1./6))+float64(square*(1./24))))))
}
