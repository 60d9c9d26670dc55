package table

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/result"
)

// mostTitleLines is how many lines may stand above the header.
const mostTitleLines = 200

// Scanner reads the rows of a file.
type Scanner struct {
	// Line is that of the current row.
	Line int
	// Warnings say which rows were left out or are in doubt, once Each has returned.
	Warnings result.Notices
	// Unmatched and Messages are the lines that a layout or a pattern did not fit: those that seem to be requests, and the rest.
	Unmatched, Messages Omitted
	// Layout is that of an access log, and zero for other files.
	Layout Layout

	in       *bufio.Reader // the text below the header
	rowsOf   rowReader
	consumed int // lines, to the end of the current row

	names     []string // in the header
	separator rune     // 0 for JSON Lines and patterns
	wanted    []int
	cells     []string           // of the wanted columns
	derived   map[string]derived // columns that are parts of others
	cuts      []derived          // of the wanted columns; zero for a whole cell
	label     label              // of the current row
	tallies   []tally            // of the wanted columns, since the last summary
	marks     marks
	json      *jsonKeys // nil for other files
	clock     *Clock

	tabs     *bufio.Reader // for TSV
	lines    unwrapper     // of a layout
	anyMatch bool          // of a pattern

	// A fork reads pieces of the file.
	isFork   bool
	numbers  [][]float64 // of the wanted columns, for the tallies
	cutShort bool        // a row depends on what follows the piece
}

// rowReader returns a function that makes the next row of a text the scanner's
// current one, or returns io.EOF. The text begins after the consumed lines.
type rowReader func(s *Scanner, text io.Reader) func() error

// ErrEmpty is the error of a file with no text.
var ErrEmpty = errors.New("the file is empty")

// open returns the text of a file, and its beginning, which lasts until the first read.
func open(r io.Reader) (*bufio.Reader, []byte, error) {
	in, err := Text(r)
	if err != nil {
		return nil, nil, err
	}
	head, err := in.Peek(window)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	if len(bytes.TrimSpace(head)) == 0 {
		return nil, nil, ErrEmpty
	}
	return in, head, nil
}

// NewScanner finds the header: the first line that has a column called key.
func NewScanner(r io.Reader, key string) (*Scanner, error) {
	in, head, err := open(r)
	if err != nil {
		return nil, err
	}
	return newTable(in, head, key)
}

func newTable(in *bufio.Reader, head []byte, key string) (*Scanner, error) {
	s := &Scanner{in: in}
	switch start := bytes.TrimSpace(head); {
	case start[0] == '{':
		return s, s.openJSON(start)
	case jsonArray.Match(start):
		return nil, errJSONArray
	}
	return s, s.openDelimited(head, key)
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
func (s *Scanner) Has(name string) bool {
	if _, found := s.derived[name]; found {
		return true
	}
	if s.json != nil && matches(s.names, name) == nil {
		s.lookAhead()
	}
	return matches(s.names, name) != nil
}

// Text returns a cell of the current row, which is empty if it has no value.
func (s *Scanner) Text(column int) string {
	if cell := s.cells[column]; cell != "-" && cell != "null" {
		return cell
	}
	return ""
}

// Select asks for a column, and returns the number by which to read it.
func (s *Scanner) Select(name string) (int, error) {
	part, isPart := s.derived[name]
	if isPart {
		name = part.from
	} else if isList(name) {
		part.cut = lastEntry
	}
	if s.json != nil && !s.Has(name) {
		s.awaitKey(name)
	}
	found := matches(s.names, name)
	switch {
	case len(found) == 0:
		return 0, noColumn(name, slices.Concat(s.names, slices.Sorted(maps.Keys(s.derived))))
	case len(found) > 1:
		return 0, fmt.Errorf("columns %d and %d are both called %q", found[0]+1, found[1]+1, name)
	}
	s.wanted, s.cells = append(s.wanted, found[0]), append(s.cells, "")
	s.cuts = append(s.cuts, part)
	s.tallies, s.numbers = append(s.tallies, tally{}), append(s.numbers, nil)
	return len(s.wanted) - 1, nil
}

func noColumn(name string, names []string) error {
	return fmt.Errorf("there is no column %q; %s", name, printable(suggest.Hint(name, names)))
}

// Each calls row for every row that is neither empty nor a summary of others.
func (s *Scanner) Each(row func() error) error {
	rows, next := newSieve(s, row), s.rowsOf(s, s.in)
	for {
		err := next()
		if errors.Is(err, io.EOF) {
			return rows.end()
		}
		if err == nil {
			err = rows.take()
		}
		if err != nil {
			return err
		}
	}
}

// end makes the checks that need the whole file.
func (v *sieve) end() error {
	s := v.scanner
	if err := v.finish(); err != nil {
		return err
	}
	if err := s.neverSeen(); err != nil {
		return err
	}
	return s.marks.check(s.separator)
}

func (s *Scanner) warn(code result.Code, format string, args ...any) {
	s.Warnings = append(s.Warnings, code.Warning(format, args...))
}

// Errorf returns a complaint about a cell of the current row.
func (s *Scanner) Errorf(column int, format string, args ...any) error {
	return s.errorAt(s.Line, column, format, args...)
}

func (s *Scanner) errorAt(line, column int, format string, args ...any) error {
	name := s.names[s.wanted[column]]
	if s.json != nil && slices.Contains(s.json.awaited, name) {
		return s.noKey(name)
	}
	return fmt.Errorf("line %d, column %s: %s", line, cmp.Or(s.cuts[column].name, strings.TrimSpace(name)), fmt.Sprintf(format, args...))
}
