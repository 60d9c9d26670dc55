package table

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSeconds(t *testing.T) {
	s, err := NewScanner(strings.NewReader("took\n"), "took")
	require.NoError(t, err)
	column, err := s.Select("took")
	require.NoError(t, err)
	for cell, want := range map[string]float64{
		"110": 0.11, "0.3s": 0.3, "0,3 s": 0.3, "110ms": 0.11, "110\u00a0ms": 0.11, "340µs": 340e-6, "340us": 340e-6, "5ns": 5e-9, "1m2s": 62, "1h 2m": 3720, "2m": 120,
	} {
		s.cells[column] = cell
		got, err := s.Seconds(column, "ms")
		require.NoError(t, err)
		assert.Equal(t, want, got, cell)
	}
	for _, cell := range []string{"", "-", "ms", "NaN", "Infs", "3 days", "1e999s"} {
		s.cells[column] = cell
		_, err := s.Seconds(column, "")
		assert.ErrorContains(t, err, "column took", cell)
	}
}
