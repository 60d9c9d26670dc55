package chart

import (
	"strings"

	"gonum.org/v1/plot/vg"
)

// lettering is the sizes of a figure's text.
type lettering struct{ heading, title, label, small vg.Length }

// letteringFor returns the sizes for panels of some width. A narrow one is meant
// to be printed as it is, beside a paper's own text.
func letteringFor(panel vg.Length) lettering {
	if panel < 4.2*vg.Inch {
		return lettering{heading: 9, title: 8, label: 8, small: 8}
	}
	return lettering{heading: 13, title: 11, label: 10, small: 9}
}

// wrap breaks a text at spaces into lines that fit some room, and shortens what is left for the last.
func wrap(text string, size, room vg.Length, most int) (lines []string) {
	style := textStyle(size)
	for _, word := range strings.Fields(clip(text, 400)) {
		last := len(lines) - 1
		if last >= 0 && (len(lines) == most || style.Width(lines[last]+" "+word) <= room) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	for i, line := range lines {
		lines[i] = shorten(line, size, room)
	}
	return lines
}

// shorten cuts the middle out of a text that is too wide, since names often differ only at the end.
func shorten(text string, size, room vg.Length) string {
	style, runes := textStyle(size), []rune(text)
	for kept := len(runes) - 1; kept > 1 && style.Width(text) > room; kept-- {
		text = string(runes[:kept-kept/2]) + "…" + string(runes[len(runes)-kept/2:])
	}
	return text
}
