package visible

import (
	"strings"
	"unicode"
)

// formulaSigns begin a formula. Spreadsheets take the full-width and small forms too.
const formulaSigns = "=+-@＝＋－＠﹦﹢﹣﹫"

// Inert makes text visible, and puts an apostrophe before what a spreadsheet would run as a
// formula. Where the comma is the decimal mark, a spreadsheet begins a cell at each semicolon.
func Inert(text string) string {
	skipped := func(r rune) bool { return r == '"' || unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }
	cells := strings.Split(Text(text), ";")
	for i, cell := range cells {
		if strings.IndexAny(strings.TrimLeftFunc(cell, skipped), formulaSigns) == 0 {
			cells[i] = "'" + cell
		}
	}
	return strings.Join(cells, ";")
}
