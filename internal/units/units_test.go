package units_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/internal/units"
)

func TestSeconds(t *testing.T) {
	for text, want := range map[string]float64{"50ms": 0.05, "50 ms": 0.05, "1.1s": 1.1, "5m": 300, "1h30m": 5400, "3 µs": 3e-6, "0s": 0} {
		got, ok := units.Seconds(text)
		assert.True(t, ok, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "0", "5", "ms", "1 5ms", "2d", "0.1ns"} {
		_, ok := units.Seconds(text)
		assert.False(t, ok, text)
	}
}
