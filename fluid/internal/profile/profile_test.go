package profile

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
)

func jumpAt(when, factor float64) dist.Curve {
	return dist.Curve{Width: 10, Func: func(t float64) float64 {
		if t < when {
			return 1
		}
		return factor
	}}
}

func TestIntegralMeetsClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		profile        dist.Profile
		from, to, want float64
	}{
		"steps":            {dist.Steps{Steps: []dist.Step{{Time: 1, Factor: 0}, {Time: 2, Factor: 5}}, Period: 3}, 0.5, 8.5, 15},
		"sine":             {dist.Sine{Amplitude: 1, Period: 2 * math.Pi}, 1, 20, 19 + math.Cos(1) - math.Cos(20)},
		"root":             {dist.Curve{Func: math.Sqrt, Width: 10}, 0, 9, 18},
		"jump":             {jumpAt(0.3, 4), 0, 1, 3.1},
		"jump near an end": {jumpAt(0.9999, 4), 0, 1, 1.0003},
	} {
		got, err := Integral(c.profile, c.from, c.to)
		require.NoError(t, err, name)
		assert.InEpsilon(t, c.want, got, tolerance, name)
	}
}

type stuck struct{ dist.Profile }

func (stuck) NextBreak(float64) float64 { return 2 }

func TestBadProfilesAreReported(t *testing.T) {
	for _, factor := range []float64{-1, math.NaN(), math.Inf(1)} {
		_, err := Integral(jumpAt(0.5, factor), 0, 1)
		assert.ErrorContains(t, err, "its factor at time 0.5 is")
	}
	_, err := Integral(stuck{jumpAt(1, 1)}, 0, 3)
	assert.EqualError(t, err, "its next break after time 2 is not later")
}
