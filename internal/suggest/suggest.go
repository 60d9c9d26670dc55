// Package suggest finds the name that a user most likely meant.
package suggest

import (
	"fmt"
	"strings"
)

// Hint returns `did you mean "x"?` if a known name is close to word, and otherwise lists them.
func Hint(word string, known []string) string {
	word = strings.ToLower(word)
	best, least := "", 0
	for _, name := range known {
		lower := strings.ToLower(name)
		if len(word) > 100 || len(name) > 100 {
			continue
		}
		d := distance(word, lower)
		near := d <= max(len(word), len(name))/3 || len(word) > 2 && len(name) > 2 && (strings.HasPrefix(lower, word) || strings.HasPrefix(word, lower))
		if near && (best == "" || d < least) {
			best, least = name, d
		}
	}
	if best != "" {
		return fmt.Sprintf("did you mean %q?", best)
	}
	return fmt.Sprintf("the choices are %.400s", strings.Join(known, ", "))
}

// distance counts the insertions, deletions, changes and swaps that turn a into b.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			change := 1
			if a[i-1] == b[j-1] {
				change = 0
			}
			d[i][j] = min(d[i-1][j]+1, d[i][j-1]+1, d[i-1][j-1]+change)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], d[i-2][j-2]+1)
			}
		}
	}
	return d[len(a)][len(b)]
}
