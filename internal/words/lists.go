package words

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/result"
)

// mostNames is how many cases a sentence names.
const mostNames = 8

// List joins items as "a, b and c".
func List(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// Names joins the names of cases, which may have commas of their own. Of many it counts the rest.
func Names(names []string) string {
	if len(names) > mostNames {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:mostNames-1], "; "), len(names)-mostNames+1)
	}
	return strings.Join(names, "; ")
}

// Gather returns each text once, after the names of the cases that have it. The two
// lists go in step, and an empty name stands for every case.
func Gather(names, texts []string) (lines []string) {
	having := map[string][]string{}
	for i, text := range texts {
		if having[text] == nil {
			lines = append(lines, text)
		}
		having[text] = append(having[text], names[i])
	}
	for i, text := range lines {
		if !slices.Contains(having[text], "") {
			lines[i] = Names(slices.Compact(having[text])) + ": " + text
		}
	}
	return lines
}

// Counted returns a number with its noun, as "1 job" or "2 jobs".
func Counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Said returns the texts of one level, each once, after the names that naming gives their cases.
func Said(notices result.Notices, level result.Level, naming func([]result.Case) []string) []string {
	var cases []result.Case
	var texts []string
	for _, n := range notices {
		if n.Level == level {
			cases, texts = append(cases, n.Case), append(texts, n.Text)
		}
	}
	return Gather(naming(cases), texts)
}
