package cli

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// leftOut stands in an output block for any number of lines.
const leftOut = "..."

var (
	decimal = regexp.MustCompile(`[-+]?\d+(\.\d+(e[-+]\d+)?|e[-+]\d+)`)
	number  = regexp.MustCompile(`[-+]?\b\d[\d.]*(e[-+]\d+)?`)
)

// trimmedLines drops the spaces that end a line, since editors do.
func trimmedLines(text string) []string {
	var lines []string
	for line := range strings.Lines(text) {
		lines = append(lines, strings.TrimRight(line, " \r\n"))
	}
	return lines
}

// shows says whether a block is the printed text, but for the lines that it leaves out.
func shows(block, printed string) bool {
	pattern := `\A`
	for _, line := range trimmedLines(block) {
		if line == leftOut {
			pattern += `(.*\n)*`
		} else {
			pattern += regexp.QuoteMeta(line) + ` *\r?\n`
		}
	}
	return regexp.MustCompile(pattern + `\z`).MatchString(printed)
}

// indexAlike finds the line that is the old one but for its figures, or returns -1.
// Whole numbers often label a line, so one that keeps them comes first.
func indexAlike(lines []string, old string) int {
	for _, figure := range []*regexp.Regexp{decimal, number} {
		words := func(line string) []string { return strings.Fields(figure.ReplaceAllString(line, "#")) }
		at := slices.IndexFunc(lines, func(line string) bool { return slices.Equal(words(line), words(old)) })
		if at >= 0 {
			return at
		}
	}
	return -1
}

// refreshed returns the printed lines that are worded as the block's are.
// If one has no match, it returns them all, for the writer to cut.
func refreshed(block, printed string) string {
	all := trimmedLines(printed)
	rest := all
	var kept []string
	for _, old := range trimmedLines(block) {
		if old == leftOut {
			continue
		}
		at := indexAlike(rest, old)
		if at < 0 {
			kept = nil
			break
		}
		if at > 0 {
			kept = append(kept, leftOut)
		}
		kept = append(kept, rest[at])
		rest = rest[at+1:]
	}
	if kept == nil {
		kept = all
	} else if len(rest) > 0 {
		kept = append(kept, leftOut)
	}
	return strings.Join(kept, "\n") + "\n"
}

func TestOutputBlocks(t *testing.T) {
	const printed = "metric  value \nwait    0.25\nloss    1e-05\ndone\n"
	for _, c := range []struct {
		name, block string
		mended      string // empty if the block is right
	}{
		{"whole", "metric  value\nwait    0.25\nloss    1e-05\ndone\n", ""},
		{"cut", "...\nwait    0.25\n...\ndone\n", ""},
		{"stale figure", "...\nloss 0.5\n...\n", "...\nloss    1e-05\n...\n"},
		{"stale whole number", "...\nloss 0\n...\n", "...\nloss    1e-05\n...\n"},
		{"part of a line", "...\nwait    0.2\n...\n", "...\nwait    0.25\n...\n"},
		{"unmarked gaps", "wait    0.25\ndone\n", "...\nwait    0.25\n...\ndone\n"},
		{"unmarked end", "metric  value\n", "metric  value\n...\n"},
		{"wrong order", "...\ndone\n...\nwait    0.25\n...\n", "metric  value\nwait    0.25\nloss    1e-05\ndone\n"},
		{"empty", "", "metric  value\nwait    0.25\nloss    1e-05\ndone\n"},
	} {
		assert.Equal(t, c.mended == "", shows(c.block, printed), c.name)
		if c.mended != "" {
			assert.Equal(t, c.mended, refreshed(c.block, printed), c.name)
			assert.True(t, shows(c.mended, printed), c.name)
		}
	}
}
