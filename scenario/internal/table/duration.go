package table

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// PerSecond returns how many of a unit make a second, or 0 if it is none. No unit means seconds.
func PerSecond(unit string) float64 {
	switch unit {
	case "", "s":
		return 1
	case "ms":
		return 1e3
	case "us", "µs", "μs": // the sign for micro, and the Greek letter
		return 1e6
	case "ns":
		return 1e9
	}
	return 0
}

// Seconds returns a cell of the current row as a duration. The unit, which is empty or
// one of [Units], is that of a bare number. A cell may carry its own, as 110ms or 1m2s.
func (s *Scanner) Seconds(column int, unit string) (float64, error) {
	cell := s.cells[column]
	if cell == "" || cell[len(cell)-1] <= '9' {
		x, err := s.Number(column)
		return x / PerSecond(unit), err
	}
	// A lone unit leaves a number like any other, which may have a decimal comma.
	number := strings.TrimRight(cell, "mnsuµμ")
	if per := PerSecond(cell[len(number):]); per > 0 {
		text, _ := s.decimal(strings.TrimSpace(number))
		if x, err := strconv.ParseFloat(text, 64); err == nil && !math.IsInf(x, 0) {
			s.count(column, x)
			return x / per, nil
		}
	}
	d, err := time.ParseDuration(strings.Join(strings.Fields(cell), ""))
	if err != nil {
		return 0, s.Errorf(column, "%.60q is not a number, nor a duration such as 0.3s or 110ms", cell)
	}
	return d.Seconds(), nil
}
