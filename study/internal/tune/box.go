package tune

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/internal/units"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
)

// axis is one key with its range.
type axis struct {
	key       string
	low, high float64
	whole     bool
	inSeconds bool    // the range or the scenario gives it a unit
	given     float64 // NaN unless the scenario has a number in the range
}

// box is the space of some keys that each have a range.
type box []axis

func newBox(given *scenario.Case, ranges []string) (box, error) {
	if len(ranges) > limit.TunedKeys {
		return nil, fmt.Errorf("%d keys to vary are over the limit of %d", len(ranges), limit.TunedKeys)
	}
	var b box
	for _, text := range ranges {
		a, err := newAxis(given, text)
		if err != nil {
			return nil, fmt.Errorf("--vary %s: %w", text, err)
		}
		if slices.ContainsFunc(b, func(other axis) bool { return other.key == a.key }) {
			return nil, fmt.Errorf("--vary %s: %s has a range already", text, a.key)
		}
		b = append(b, a)
	}
	return b, nil
}

func newAxis(given *scenario.Case, text string) (axis, error) {
	key, ends, _ := strings.Cut(text, "=")
	from, to, _ := strings.Cut(ends, "..")
	low, badLow := units.Parse(from)
	high, badHigh := units.Parse(to)
	a := axis{key: strings.TrimSpace(key), low: low.Value, high: high.Value, inSeconds: low.HasUnit || high.HasUnit}
	section, _, _ := strings.Cut(a.key, ".")
	switch {
	case a.key == "" || badLow != nil || badHigh != nil || strings.Contains(ends, "..."):
		return a, errors.New("write it as KEY=LOW..HIGH, such as policy.d=1..8")
	case !(a.low < a.high && max(-a.low, a.high) <= limit.Scale):
		return a, fmt.Errorf("the low end must be below the high end, and both within ±%g", limit.Scale)
	case slices.Contains([]string{"run", "measure", "sweep", "version", "name"}, section):
		return a, fmt.Errorf("%s is no part of the system, so there is nothing to tune in it", section)
	}
	if _, err := given.With(a.key + "=1s"); a.inSeconds && errors.Is(err, units.ErrNoTime) {
		return a, fmt.Errorf("%w, and %s is none", units.ErrNoTime, a.key)
	}
	// The reader knows which keys are whole, those of a user's own policy too.
	_, err := given.With(a.key + "=1.5")
	a.whole = err != nil && strings.Contains(err.Error(), a.key+": must be a whole number")
	if a.whole {
		a.low, a.high = math.Ceil(a.low), math.Floor(a.high)
	}
	if a.low > a.high {
		return a, fmt.Errorf("%s is a whole number, and the range has none", a.key)
	}
	var own units.Number
	err = own.UnmarshalJSON(valueAt(given.JSON, a.key))
	a.given, a.inSeconds = own.Value, a.inSeconds || own.HasUnit
	if err != nil || a.given < a.low || a.given > a.high {
		a.given = math.NaN()
	}
	return a, nil
}

// moved returns a value that is a share of the range away from x, within the range.
// A range over two powers of ten or more is stepped through by factors.
func (a axis) moved(x, share float64) float64 {
	if share == 0 || a.low == a.high {
		return x
	}
	to, size := x+share*(a.high-a.low), a.high-a.low
	if a.low > 0 && a.high >= 100*a.low {
		to = x * math.Pow(a.high/a.low, share)
		size = to
	}
	// Digits beyond these would only make the answer harder to read.
	places := 5 - int(math.Floor(math.Log10(size)))
	if a.whole {
		places = 0
	}
	to, _ = strconv.ParseFloat(strconv.FormatFloat(to, 'f', max(0, places), 64), 64)
	if a.whole && to == x {
		to += math.Copysign(1, share)
	}
	return min(max(to, a.low), a.high) + 0 // and not -0
}

// spaced returns n values from one end of the range to the other.
func (a axis) spaced(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = a.moved(a.low, float64(i)/float64(n-1))
	}
	values[n-1] = a.high
	return slices.Compact(values)
}

func (b box) settings(p point) (settings result.Case) {
	for i, a := range b {
		settings = append(settings, result.Setting{Key: a.key, Value: []byte(strconv.FormatFloat(p[i], 'f', -1, 64))})
	}
	return settings
}

// unitOf returns the unit that a key's values are written with, so that the answer is still in seconds.
func (b box) unitOf(key string) string {
	if slices.ContainsFunc(b, func(a axis) bool { return a.key == key && a.inSeconds }) {
		return "s"
	}
	return ""
}

// combinations returns every point that takes one of each axis's values.
func (b box) combinations(values func(i int, a axis) []float64) []point {
	points := []point{nil}
	for i, a := range b {
		var longer []point
		for _, p := range points {
			for _, x := range values(i, a) {
				longer = append(longer, append(slices.Clone(p), x))
			}
		}
		points = longer
	}
	return points
}

// home returns the scenario's own values, or the middle of a range that lacks its own.
// It is tried first, so that it wins a tie.
func (b box) home() (p point) {
	for _, a := range b {
		x := a.given
		if math.IsNaN(x) {
			x = a.moved(a.low, 0.5)
		}
		p = append(p, x)
	}
	return p
}

func (b box) all(most int) []point {
	count := 1.0
	for _, a := range b {
		count *= a.high - a.low + 1
		if !a.whole || count > float64(most) {
			return nil
		}
	}
	return append([]point{b.home()}, b.combinations(func(_ int, a axis) (values []float64) {
		for i := range int(a.high-a.low) + 1 {
			values = append(values, a.low+float64(i))
		}
		return values
	})...)
}

// mostCombined is the most keys that are moved in every combination, and not just one at a time.
const mostCombined = 3

// gridSize returns the points of the first look along each key.
func (b box) gridSize(e effort) int { return max(3, (e.grid-1)/len(b)+1) }

func (b box) starts(e effort) []point {
	grid := func(_ int, a axis) []float64 { return a.spaced(b.gridSize(e)) }
	return append([]point{b.home()}, b.varied(b.home(), grid)...)
}

func (b box) around(p point, halvings int, e effort) (near []point, finest bool) {
	step := math.Ldexp(0.5/float64(b.gridSize(e)-1), -halvings)
	finest = true
	for i, a := range b {
		if a.whole {
			finest = finest && a.moved(p[i], step)-a.moved(p[i], -step) <= 2
		} else {
			finest = finest && step <= e.finest
		}
	}
	steps := func(i int, a axis) []float64 { return []float64{p[i], a.moved(p[i], -step), a.moved(p[i], step)} }
	return b.varied(p, steps), finest
}

// varied returns the points that give p's keys other values.
func (b box) varied(p point, values func(i int, a axis) []float64) (points []point) {
	if len(b) <= mostCombined {
		return b.combinations(values)
	}
	for i, a := range b {
		for _, x := range values(i, a) {
			q := slices.Clone(p)
			q[i] = x
			points = append(points, q)
		}
	}
	return points
}

func (b box) explain(best point, res *result.Result) {
	for i, a := range b {
		if best[i] == a.low || best[i] == a.high {
			res.Tell(result.MayImprove.Warning("the best %s, %v, is at the edge of its range: a value beyond it may be better", a.key, best[i]))
		}
	}
}
