package words

import (
	"math"
	"strconv"
	"strings"
)

const (
	// mostDigits is how many significant digits a figure with no interval gets.
	mostDigits = 5
	// rounding is the share of a value below which a width is the noise of arithmetic.
	// A width is the root of a variance, so it has only half the digits of a float64.
	rounding = 1e-6
)

// Number returns a figure that has no interval, to five significant digits.
func Number(x float64) string { return Digits(x, mostDigits) }

// Digits returns x to at most n significant digits, with an exponent only if it is tiny or huge.
func Digits(x float64, n int) string {
	if x == 0 {
		return "0"
	}
	text := strconv.FormatFloat(x, 'g', n, 64)
	rounded, _ := strconv.ParseFloat(text, 64)
	if math.Abs(rounded) >= 1 && math.Abs(rounded) < 1e9 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return short(text)
}

// Percent returns a share in per cent, to two digits, or as many as keep it from rounding to all.
func Percent(share float64) string {
	digits := 2
	for share < 1 && digits < 12 && Digits(100*share, digits) == "100" {
		digits++
	}
	return Digits(100*share, digits) + "%"
}

// RoundUp returns a positive bound to two digits, so that it still holds.
func RoundUp(bound float64) float64 {
	if !(bound > 1e-300) {
		return bound
	}
	step := math.Pow10(int(math.Floor(math.Log10(bound))) - 1)
	return step * math.Ceil(bound/step-1e-9)
}

// Bounded returns a share that was hardly seen with its upper bound, as "< 3e-6" or "2e-6 (at most 9e-6)".
func Bounded(value, bound float64) string {
	most := Digits(RoundUp(bound), 2)
	if value == 0 {
		return "< " + most
	}
	return Digits(value, 2) + " (at most " + most + ")"
}

// short drops what an exponent does not need: 1e-07 is 1e-7.
func short(text string) string {
	return strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e").Replace(text)
}

// Estimate returns a value with its interval, as "2.61 ± 0.03" or, if the interval is
// lopsided, "0.0012 (0.0004 to 0.0031)". An interval of no width is left out.
func Estimate(value, low, high float64) string {
	number, interval := parts(value, low, high)
	return strings.TrimSpace(number + " " + interval)
}

// Brief is [Estimate] for a crowded table. A lopsided interval that is narrow beside its
// value is given by its wider side, so the ± covers all of it.
func Brief(value, low, high float64) string {
	half := max(value-low, high-value)
	if half <= 0.25*math.Abs(value) {
		return Estimate(value, value-half, value+half)
	}
	return Estimate(value, low, high)
}

// parts returns the two parts of an [Estimate]. The value ends at the last digit of the
// half-width, which has two digits if it begins with 1 or 2, and else one.
func parts(value, low, high float64) (number, interval string) {
	below, above := value-low, high-value
	half := max(below, above)
	if math.IsInf(half, 0) || !(half > rounding*math.Abs(value)) {
		return Number(value), ""
	}
	if math.Abs(above-below) <= 0.2*half {
		place := lastPlace(half)
		return at(value, place, half), "± " + at(half, place, max(half, math.Abs(value)))
	}
	narrow := min(below, above)
	if narrow <= rounding*half {
		narrow = half
	}
	place := lastPlace(max(narrow, half/100))
	return at(value, place, half), "(" + at(low, place, half) + " to " + at(high, place, half) + ")"
}

// lastPlace returns the power of ten of the last digit that a half-width supports.
func lastPlace(half float64) int {
	return int(math.Floor(math.Log10(half / 2.95)))
}

// at rounds x to a power of ten. It has an exponent if both it and its neighbour are tiny.
func at(x float64, place int, neighbour float64) string {
	step := math.Pow10(place)
	steps := math.Round(x / step)
	size := max(math.Abs(x), neighbour)
	switch {
	case steps == 0 && (place >= 0 || size < 1e-4):
		return "0"
	case steps == 0:
		return strconv.FormatFloat(0, 'f', -place, 64)
	case size < 1e-4 || size >= 1e9:
		return short(strconv.FormatFloat(steps*step, 'e', int(math.Log10(math.Abs(steps)+0.5)), 64))
	}
	return strconv.FormatFloat(steps*step, 'f', max(0, -place), 64)
}
