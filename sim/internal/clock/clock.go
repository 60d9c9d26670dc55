// Package clock integrates a rate profile, and inverts the integral.
//
// Arrivals are made at a constant rate and then moved to the times at which the
// profile's integral reaches them. Unlike thinning, that needs no bound on the
// rate and works for renewal processes too.
package clock

import (
	"fmt"
	"math"

	"github.com/lbsim/lbsim/dist"
)

// tolerance bounds how far the parabola that stands for the profile on one panel
// is from it, as a share of the factor. Steps are matched exactly.
const tolerance = 1e-7

// Clock walks forward through a profile, one panel at a time.
type Clock struct {
	profile     dist.Profile
	until       float64
	start, end  float64 // of the panel
	before      float64 // the integral up to start
	area        float64 // of the panel
	c0, c1, c2  float64 // the factor is c0 + c1·u + c2·u² at the share u of the panel
	nextAttempt float64
	err         error
}

// New returns a clock at time 0 for the profile up to until.
func New(profile dist.Profile, until float64) *Clock {
	return &Clock{profile: profile, until: until, nextAttempt: until}
}

// Err returns what was wrong with the profile, if anything was. The clock stops there.
func (c *Clock) Err() error { return c.err }

// Time returns when the integral passes area, or +Inf if that is not before the
// end. Calls must not go back.
func (c *Clock) Time(area float64) float64 {
	for area >= c.before+c.area {
		if !c.advance() {
			return math.Inf(1)
		}
	}
	width := c.end - c.start
	target := (area - c.before) / width
	if c.c1 == 0 && c.c2 == 0 {
		return min(c.start+(area-c.before)/c.c0, c.end)
	}
	// Newton's method mostly needs one step from the first terms of the inverse's series.
	u := target / c.c0
	u -= u * u * (c.c1/2 + u*(c.c2/3-c.c1*c.c1/(2*c.c0))) / c.c0
	if step := (c.partial(u) - target) / (c.c0 + u*(c.c1+u*c.c2)); math.Abs(step) < 1e-7 && u > 0 && u < 1 && c.c0 > math.Abs(c.c1)+math.Abs(c.c2) {
		return c.start + min(max(u-step, 0), 1)*width
	}
	// Otherwise it is kept inside a bracket, for panels where the factor touches 0.
	u, low, high := (area-c.before)/c.area, 0.0, 1.0
	for range 60 {
		miss := c.partial(u) - target
		if miss > 0 {
			high = u
		} else {
			low = u
		}
		step := miss / (c.c0 + u*(c.c1+u*c.c2))
		if math.Abs(step) < 1e-9 {
			u -= step
			break
		}
		if u -= step; !(u > low && u < high) {
			u = (low + high) / 2
		}
	}
	return c.start + min(max(u, 0), 1)*width
}

// Area returns the integral up to t. Calls must not go back.
func (c *Clock) Area(t float64) float64 {
	for t > c.end && c.advance() {
	}
	if t >= c.end {
		return c.before + c.area
	}
	width := c.end - c.start
	return c.before + width*c.partial((t-c.start)/width)
}

func (c *Clock) partial(u float64) float64 { return u * (c.c0 + u*(c.c1/2+u*c.c2/3)) }

// advance moves to the next panel: the longest tried on which a parabola fits.
func (c *Clock) advance() bool {
	if c.end >= c.until || c.err != nil {
		return false
	}
	c.start, c.before = c.end, c.before+c.area
	limit := min(c.profile.NextBreak(c.start), c.until)
	if !(limit > c.start) {
		c.area, c.err = 0, fmt.Errorf("its next break after time %v is not later", c.start)
		return false
	}
	first := c.factor(c.start)
	for width := c.nextAttempt; ; width = (c.end - c.start) / 2 {
		c.end = min(c.start+width, limit)
		span := c.end - c.start
		middle, last := c.factor(c.start+span/2), c.factor(math.Nextafter(c.end, c.start))
		c.c0, c.c1, c.c2 = first, 4*(middle-first)-(last-first), 2*(last-first)-4*(middle-first)
		miss := 0.0
		for _, u := range [...]float64{0.21, 0.79} {
			miss = max(miss, math.Abs(c.c0+u*(c.c1+u*c.c2)-c.factor(c.start+u*span)))
		}
		// A jump that was not announced ends up in a panel too short to matter.
		if miss <= tolerance*max(first, middle, last, 1e-3) || span <= 1e-13*c.until || c.err != nil {
			c.area, c.nextAttempt = span*c.partial(1), min(1.5*width, c.until)
			return c.err == nil
		}
	}
}

func (c *Clock) factor(t float64) float64 {
	f := c.profile.Factor(t)
	if !(f >= 0) || math.IsInf(f, 0) {
		c.err = fmt.Errorf("its factor at time %v is %v", t, f)
		return 0
	}
	return f
}
