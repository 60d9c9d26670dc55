// Package fault ties an error to the setting that caused it, so that the
// scenario reader can add the line that the setting is on.
package fault

import (
	"errors"
	"fmt"
	"math"
)

// Error is a complaint about one setting.
type Error struct {
	Key string // a dotted path as in a scenario file, such as "policy.k"
	Err error
}

func (e *Error) Error() string { return e.Key + ": " + e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// At returns a complaint about key, formatted as by fmt.Errorf.
func At(key, format string, args ...any) error {
	return &Error{Key: key, Err: fmt.Errorf(format, args...)}
}

// Under moves err below the key parent. It returns nil for nil.
func Under(parent string, err error) error {
	if err == nil {
		return nil
	}
	var inner *Error
	if errors.As(err, &inner) {
		return &Error{Key: parent + "." + inner.Key, Err: inner.Err}
	}
	return &Error{Key: parent, Err: err}
}

// Positive complains unless x is finite and above zero.
func Positive(key string, x float64) error {
	if !(x > 0) || math.IsInf(x, 0) {
		return At(key, "must be a finite number above 0, not %v", x)
	}
	return nil
}

// NotNegative complains unless x is finite and at least zero.
func NotNegative(key string, x float64) error {
	if !(x >= 0) || math.IsInf(x, 0) {
		return At(key, "must be a finite number, 0 or more, not %v", x)
	}
	return nil
}

// Between complains unless low <= n <= high.
func Between(key string, n, low, high int) error {
	if n < low || n > high {
		return At(key, "must be from %d to %d, not %d", low, high, n)
	}
	return nil
}
