package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

const asText = "write it out as CSV or JSON Lines"

var (
	jsonArray    = regexp.MustCompile(`^\s*\[\s*\{`)
	errJSONArray = errors.New("this is one JSON array: write one object on each line (JSON Lines), as jq -c '.[]' does")
)

// seemsBinary says what a file is, and how to make it readable, if it is not text.
func seemsBinary(head []byte) string {
	head = head[:min(len(head), 1024)]
	isControl := func(r rune) bool { return r < ' ' && !unicode.IsSpace(r) && r != '\x1b' }
	for _, kind := range []struct{ start, what string }{
		{"\xd0\xcf\x11\xe0", "a spreadsheet: save it as CSV"},
		{"SQLite format 3", "an SQLite database: " + asText},
		{"\x89HDF", "an HDF5 file: " + asText},
		{"\xfd7zXZ", "compressed with xz: unpack it, or use gzip"},
		{"BZh91AY&SY", "compressed with bzip2: unpack it, or use gzip"},
		{"\xd4\xc3\xb2\xa1", "a packet capture: " + asText},
		{"%PDF-", "a PDF: " + asText},
	} {
		if bytes.HasPrefix(head, []byte(kind.start)) {
			return kind.what
		}
	}
	switch {
	case !bytes.ContainsFunc(head, isControl):
		return ""
	case bytes.HasPrefix(head, []byte("PAR1")):
		return "a Parquet file: " + asText
	case bytes.HasPrefix(head, []byte("ARROW1")):
		return "an Arrow file: " + asText
	case len(head) > 262 && string(head[257:262]) == "ustar":
		return "a tar archive: unpack it"
	}
	return "binary data, not text: " + asText
}

// seems says what a file is, and which key reads it, if it is of a known kind that is no table.
func seems(head []byte) string {
	if what := seemsBinary(head); what != "" {
		return what
	}
	head = head[:min(len(head), 1<<16)]
	if l, found := recognise(head, layouts()); found {
		return fmt.Sprintf("an access log (%s): read it with format: %s, or with no key but file", l.Name, l.formats[0])
	}
	return ""
}

// describe tells what a file holds, for one in which a pattern found nothing.
func describe(head []byte) string {
	head = bytes.TrimSpace(head)
	if what := seemsBinary(head); what != "" {
		return "it seems to be " + what
	}
	line, _, _ := bytes.Cut(head, []byte("\n"))
	text := fmt.Sprintf("its first line is %.200q", printable(string(line)))
	if what := seems(head); what != "" {
		return text + ", and it seems to be " + what
	}
	if head[0] == '{' {
		return text + ", and JSON Lines of your own are read with time, and no format or pattern"
	}
	return text
}

// noHeader explains why a file has no line with the column key. Its widest line has those names.
func noHeader(head []byte, key string, widest []string) error {
	if what := seems(head); what != "" {
		return fmt.Errorf("this is no table, and seems to be %s", what)
	}
	for line := range bytes.Lines(head) {
		if bytes.HasPrefix(line, []byte(`{"`)) && json.Valid(line) {
			return errors.New("this seems to be JSON Lines, but its first line is no JSON object: remove what stands above the first one")
		}
	}
	if len(widest) == 1 && len(strings.Fields(widest[0])) > 3 {
		return fmt.Errorf("there is no column %q, and this seems to be text with no commas or tabs between its columns: read it with pattern or format", key)
	}
	return noColumn(key, widest)
}

// printable keeps a file's raw bytes out of a message.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case r == unicode.ReplacementChar || !unicode.IsPrint(r):
			return '?'
		}
		return r
	}, text)
}
