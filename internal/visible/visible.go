// Package visible keeps users' text from acting on what shows it.
package visible

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Text returns text that can neither drive a terminal nor reorder what stands beside it.
// Control characters, those that set the direction of writing and line separators become
// escapes such as \u001b, and bytes that are not UTF-8 become the replacement character.
func Text(text string) string { return escaped(text, acts) }

// Lines is [Text] for text that is laid out with line feeds and tabs, which it keeps.
// JSON stays JSON with the same meaning, since the escapes are its own.
func Lines(text string) string {
	return escaped(text, func(r rune) bool { return acts(r) && r != '\n' && r != '\t' })
}

// Writer passes each write through [Lines], so a write must not end within a character.
type Writer struct{ To io.Writer }

// Write implements [io.Writer].
func (w Writer) Write(p []byte) (int, error) {
	if _, err := io.WriteString(w.To, Lines(string(p))); err != nil {
		return 0, err
	}
	return len(p), nil
}

func acts(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

func escaped(text string, hidden func(rune) bool) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, hidden) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		if hidden(r) {
			fmt.Fprintf(&out, `\u%04x`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}
