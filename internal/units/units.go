// Package units reads the times that are written with a unit, such as 50ms.
package units

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// ErrNoTime is wrapped by the errors about a unit on something that is no time.
var ErrNoTime = errors.New("only a time takes a unit")

var beforeUnit = regexp.MustCompile(` +(\pL)`)

// Seconds returns the time that a text with a unit spells, as time.ParseDuration reads
// it. A space may come before the unit.
func Seconds(text string) (seconds float64, ok bool) {
	d, err := time.ParseDuration(beforeUnit.ReplaceAllString(text, "$1"))
	// ParseDuration takes a bare 0, and rounds less than a nanosecond to nothing.
	if err != nil || strings.HasSuffix(text, "0") || d == 0 && strings.ContainsAny(text, "123456789") {
		return 0, false
	}
	return float64(d) / float64(time.Second), true
}

// Number is a plain number, or a time in seconds.
type Number struct {
	Value   float64
	HasUnit bool
}

// Parse reads a number that may have a unit.
func Parse(text string) (Number, error) {
	text = strings.TrimSpace(text)
	if seconds, ok := Seconds(text); ok {
		return Number{Value: seconds, HasUnit: true}, nil
	}
	x, err := strconv.ParseFloat(text, 64)
	return Number{Value: x}, err
}

// UnmarshalJSON reads a value of a stored scenario, which keeps a time's unit.
func (n *Number) UnmarshalJSON(text []byte) (err error) {
	*n, err = Parse(strings.Trim(string(text), `"`))
	return err
}
