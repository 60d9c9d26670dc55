package plan

import (
	"math"
	"strconv"
)

// bracket is what a search knows of the greatest number, from least to most, that meets a test.
type bracket struct {
	least, most float64
	met         float64 // the greatest that did, or 0
	missed      float64 // the least that did not, or +Inf
}

// narrow strides out from a guess, by ever larger shares, until the answer is bracketed, and then
// halves. It ends when done says so, or when no number of four digits is left to try.
func (b bracket) narrow(guess, stride float64, done func(bracket) bool, meets func(float64) (bool, error)) (bracket, error) {
	x := guess
	for !done(b) {
		x = min(max(rounded(x), b.least), b.most)
		if x <= b.met || x >= b.missed {
			break
		}
		met, err := meets(x)
		if err != nil {
			return b, err
		}
		if met {
			b.met, x = x, min(x*(1+stride), math.Sqrt(x*b.missed))
		} else {
			b.missed, x = x, max(x/(1+stride), math.Sqrt(x*b.met))
		}
		stride = min(3*stride, 9)
	}
	return b, nil
}

func never(bracket) bool { return false }

// rounded keeps four digits, so that the number that is printed is the one that was tried.
func rounded(x float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
	return short
}
