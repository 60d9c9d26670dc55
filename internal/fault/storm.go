package fault

import (
	"slices"
	"strings"
)

// StormGuess begins the simulator's own warning of a retry storm, which knows no theory.
const StormGuess = "this farm may be metastable: "

// GuessesStorm reports whether a warning is that one.
func GuessesStorm(warning string) bool { return strings.HasPrefix(warning, StormGuess) }

// ReplaceStormGuess returns warnings with the theory's in place of the guess. An empty one means that there is no storm.
func ReplaceStormGuess(warnings []string, theory string) []string {
	warnings = slices.DeleteFunc(slices.Clone(warnings), func(w string) bool { return w == theory || GuessesStorm(w) })
	if theory != "" {
		warnings = append(warnings, theory)
	}
	return warnings
}
