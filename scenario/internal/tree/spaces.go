package tree

import (
	"bytes"
	"regexp"
	"unicode"
)

// quotedOrOdd matches a text in quotes, or a space that YAML takes for a letter.
var quotedOrOdd = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|\B'[^'\n]*'|[^\P{Zs} ]|[\x{200b}\x{2060}\x{feff}]`)

// plainSpaces undoes what web pages and word processors do to pasted text. Outside
// quotes, a no-break space and its kin become a space, and those of no width go.
func plainSpaces(text []byte) []byte {
	if !bytes.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		return text
	}
	return quotedOrOdd.ReplaceAllFunc(text, func(found []byte) []byte {
		switch {
		case found[0] == '"' || found[0] == '\'':
			return found
		case bytes.ContainsFunc(found, unicode.IsSpace):
			return []byte(" ")
		}
		return nil
	})
}
