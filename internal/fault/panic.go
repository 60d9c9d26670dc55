package fault

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
)

// blamed is a panic whose cause is known.
type blamed struct{ error }

// Abort ends the work under a [Catch] with err, from code that cannot return one.
func Abort(err error) { panic(blamed{err}) }

// Blame is deferred round a call of a user's code. If that panics, the [Catch]
// above gives a complaint about key, which names the culprit's type.
func Blame[T any](key string, culprit T) {
	if cause := recover(); cause != nil {
		Abort(explain(cause, key, culprit))
	}
}

// Catch is deferred, and turns a panic into *err. A worker's panic would otherwise
// end the process, with no caller to recover it. Unless [Blame] or [Abort] has
// named a cause, it is a complaint about key.
func Catch[T any](err *error, key string, culprit T) {
	if cause := recover(); cause != nil {
		*err = explain(cause, key, culprit)
	}
}

func explain[T any](cause any, key string, culprit T) error {
	if known, ok := cause.(blamed); ok {
		return known.error
	}
	return At(key, "a panic while running %T: %v%s", culprit, cause, origin())
}

// origin returns the innermost calls of the panic under way. The first may be
// lbsim's own, as when a picker asks its view for a server that does not exist.
func origin() string {
	const shown = 2
	callers := make([]uintptr, 64)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	var places []string
	for more, panicking := true, false; more && len(places) < shown; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if panicking && !strings.HasPrefix(frame.Function, "runtime.") {
			places = append(places, fmt.Sprintf("%s:%d", filepath.Base(frame.File), frame.Line))
		}
		panicking = panicking || frame.Function == "runtime.gopanic"
	}
	return " (at " + strings.Join(places, ", called from ") + ")"
}

// AbortOn is Abort, unless the error is nil.
func AbortOn(err error) {
	if err != nil {
		Abort(err)
	}
}
