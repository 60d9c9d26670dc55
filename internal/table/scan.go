package table

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/tidwall/gjson"

	"github.com/lbsim/lbsim/internal/suggest"
)

// mostTitleLines is how many lines may stand above the header.
const mostTitleLines = 200

// Scanner reads the rows of a file.
type Scanner struct {
	// Line is that of the current row.
	Line int

	names     []string // in the header
	next      func() error
	separator rune // 0 for JSON Lines
	wanted    []int
	cells     []string // of the wanted columns
	marks     marks
}

// NewScanner finds the header: the first line that has a column called key.
func NewScanner(r io.Reader, key string) (*Scanner, error) {
	in, err := Text(r)
	if err != nil {
		return nil, err
	}
	head, err := in.Peek(window)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	s := new(Scanner)
	switch start := bytes.TrimSpace(head); {
	case len(start) == 0:
		return nil, errors.New("the file is empty")
	case start[0] == '{':
		return s, s.openJSON(in, start)
	case start[0] == '[' && bytes.HasPrefix(bytes.TrimSpace(start[1:]), []byte("{")):
		return nil, errors.New("this is one JSON array: write one object on each line (JSON Lines)")
	}
	return s, s.openDelimited(in, head, key)
}

// fold keeps what matters of a name, so that "Context Tokens" is "context_tokens".
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || strings.ContainsRune(`_"#`, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// matches returns the columns called name: those spelled the same, if any is.
func matches(names []string, name string) (found []int) {
	for _, same := range []func(string) string{strings.TrimSpace, fold} {
		for i, have := range names {
			if same(have) == same(name) {
				found = append(found, i)
			}
		}
		if found != nil {
			break
		}
	}
	return found
}

// Has reports whether there is a column of that name.
func (s *Scanner) Has(name string) bool { return matches(s.names, name) != nil }

// Select asks for a column, and returns the number by which to read it.
func (s *Scanner) Select(name string) (int, error) {
	found := matches(s.names, name)
	switch {
	case len(found) == 0:
		return 0, noColumn(name, s.names)
	case len(found) > 1:
		return 0, fmt.Errorf("columns %d and %d are both called %q", found[0]+1, found[1]+1, name)
	}
	s.wanted, s.cells = append(s.wanted, found[0]), append(s.cells, "")
	return len(s.wanted) - 1, nil
}

func noColumn(name string, names []string) error {
	return fmt.Errorf("there is no column %q; %s", name, suggest.Hint(name, names))
}

// Each calls row for every row that is not empty.
func (s *Scanner) Each(row func() error) error {
	for {
		err := s.next()
		if errors.Is(err, io.EOF) {
			return s.marks.check(s.separator)
		}
		if err == nil {
			err = row()
		}
		if err != nil {
			return err
		}
	}
}

// Errorf returns a complaint about a cell of the current row.
func (s *Scanner) Errorf(column int, format string, args ...any) error {
	return fmt.Errorf("line %d, column %s: %s", s.Line, strings.TrimSpace(s.names[s.wanted[column]]), fmt.Sprintf(format, args...))
}

func newCSV(r io.Reader, separator rune) *csv.Reader {
	c := csv.NewReader(r)
	c.Comma, c.FieldsPerRecord, c.ReuseRecord, c.TrimLeadingSpace = separator, -1, true, separator != '\t'
	return c
}

func (s *Scanner) openDelimited(in *bufio.Reader, head []byte, key string) error {
	var widest []string
	skipped := 0
	for line := range bytes.Lines(head) {
		if s.Line++; s.Line > mostTitleLines {
			break
		}
		skipped += len(line)
		for _, separator := range ",;\t|" {
			c := newCSV(bytes.NewReader(line), separator)
			c.LazyQuotes = true
			names, _ := c.Read()
			if len(names) > len(widest) {
				widest = names
			}
			if matches(names, key) != nil && len(names) > len(s.names) {
				s.names, s.separator = names, separator
			}
		}
		if s.names != nil {
			_, err := in.Discard(skipped)
			s.readDelimited(in)
			return err
		}
	}
	return noColumn(key, widest)
}

func (s *Scanner) readDelimited(in io.Reader) {
	limit, above, named := &bounded{Reader: in}, s.Line, len(s.names)
	for named > 1 && strings.TrimSpace(s.names[named-1]) == "" {
		named--
	}
	c := newCSV(limit, s.separator)
	filled := func(cell string) bool { return strings.TrimSpace(cell) != "" }
	s.next = func() error {
		for {
			limit.sinceRow = 0
			record, err := c.Read()
			if err != nil {
				if bad := (*csv.ParseError)(nil); errors.As(err, &bad) {
					return fmt.Errorf("line %d, character %d: %w", above+bad.StartLine, bad.Column, bad.Err)
				}
				return s.afterLine(err)
			}
			line, _ := c.FieldPos(0)
			if s.Line = above + line; !slices.ContainsFunc(record, filled) {
				continue
			}
			if len(record) < named || slices.ContainsFunc(record[min(len(record), len(s.names)):], filled) {
				return fmt.Errorf("line %d, column %d: the row has %d fields, and the header %d", s.Line, min(len(record), named)+1, len(record), named)
			}
			for i, column := range s.wanted {
				if s.cells[i] = ""; column < len(record) {
					s.cells[i] = strings.TrimSpace(record[column])
				}
			}
			return nil
		}
	}
}

func (s *Scanner) afterLine(err error) error {
	if err == io.EOF { //nolint:errorlint // readers return it bare
		return err
	}
	return fmt.Errorf("after line %d: %w", s.Line, err)
}

// openJSON takes the keys of the first object as the header.
func (s *Scanner) openJSON(in *bufio.Reader, start []byte) error {
	first, _, _ := bytes.Cut(start, []byte("\n"))
	if !json.Valid(first) {
		return errors.New("the first line is not a whole JSON object: write one object on each line (JSON Lines)")
	}
	gjson.ParseBytes(first).ForEach(func(key, _ gjson.Result) bool {
		s.names = append(s.names, key.Str)
		return true
	})
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, window)
	s.next = func() error {
		for lines.Scan() {
			s.Line++
			if line := bytes.TrimSpace(lines.Bytes()); len(line) > 0 {
				return s.readObject(string(line))
			}
		}
		return s.afterLine(cmp.Or(lines.Err(), io.EOF))
	}
	return nil
}

func (s *Scanner) readObject(line string) (err error) {
	if line[0] != '{' || !gjson.Valid(line) {
		return fmt.Errorf("line %d is not a JSON object", s.Line)
	}
	clear(s.cells)
	gjson.Parse(line).ForEach(func(key, value gjson.Result) bool {
		for i, column := range s.wanted {
			if key.Str != s.names[column] {
				continue
			}
			if s.cells[i] != "" {
				err = s.Errorf(i, "the key is given twice")
			}
			if s.cells[i] = value.Raw; value.Type == gjson.String {
				s.cells[i] = strings.TrimSpace(value.Str)
			}
		}
		return true
	})
	return err
}
