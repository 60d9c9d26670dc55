package table

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// ErrNoRequest is in the error for a file that has nothing like a request in it.
var ErrNoRequest = errors.New("no line is a request")

// NewLogScanner reads the lines of whichever of some layouts most lines have, and counts the others.
// The advice is for a file in which none fits.
func NewLogScanner(r io.Reader, candidates []Layout, advice string) (*Scanner, error) {
	in, head, err := open(r)
	if err != nil {
		return nil, err
	}
	if l, found := recognise(head, candidates); found {
		return l.scanner(in, head), nil
	}
	return nil, unrecognised(head, advice)
}

// NewTraceScanner reads a table that has the column key, or else a log of any known layout. The key may be empty.
func NewTraceScanner(r io.Reader, key string) (*Scanner, error) {
	in, head, err := open(r)
	if err != nil {
		return nil, err
	}
	var table *Scanner
	if key != "" {
		if table, err = newTable(in, head, key); err == nil && table.json == nil {
			return table, nil
		}
	}
	if l, found := recognise(head, layouts()); found {
		if log := l.scanner(in, head); key == "" || log.Has(key) {
			return log, nil
		}
	}
	if key == "" {
		return nil, unrecognised(head, "its lines have no known layout: give time, the column of a table's times, or else log_format or pattern")
	}
	return table, err
}

type noRequestError struct{ error }

func (noRequestError) Is(target error) bool { return target == ErrNoRequest }

func unrecognised(head []byte, advice string) error {
	if jsonArray.Match(head) {
		return errJSONArray
	}
	err := fmt.Errorf("%s; %s", advice, describe(head))
	if len(head) < window && seemsBinary(head) == "" && !slices.ContainsFunc(strings.Split(string(head), "\n"), seemsRequest) {
		return noRequestError{err}
	}
	return err
}

func newUnwrapper(head []byte) unwrapper {
	return unwrapper{newlines: bytes.Contains(head, []byte(`\n"`)), parts: map[string]string{}}
}

// recognise lets each of the first lines vote for the first layout that it fits.
func recognise(head []byte, candidates []Layout) (best Layout, found bool) {
	const mostVotes = 300
	votes, tests := make([]int, len(candidates)), make([]func(string) bool, len(candidates))
	for i, l := range candidates {
		tests[i] = l.hasMarks
		if l.line != nil {
			c := l.line.cutting()
			tests[i] = func(line string) bool { return c.fits(line) && (!c.short || len(candidates) == 1) }
		}
	}
	lines, cast := newUnwrapper(head), 0
	for line := range bytes.Lines(head) {
		lines.find(strings.TrimSuffix(string(line), "\n"), func(text string) bool {
			i := slices.IndexFunc(tests, func(fits func(string) bool) bool { return fits(text) })
			if i >= 0 {
				votes[i]++
				cast++
			}
			return i >= 0
		})
		if cast == mostVotes {
			break
		}
	}
	return candidates[slices.Index(votes, slices.Max(votes))], cast > 0
}

// hasMarks reports whether a line is a request of a layout in JSON.
func (l Layout) hasMarks(line string) bool {
	if l.marks == nil || !strings.HasPrefix(line, "{") {
		return false
	}
	for _, mark := range l.marks {
		found := false
		for choice := range strings.SplitSeq(mark, "|") {
			key, want, fixed := strings.Cut(choice, "=")
			value := gjson.Get(line, key)
			if found = value.Exists() && (!fixed || value.Str == want); found {
				break
			}
		}
		if !found {
			return false
		}
	}
	return true
}

var (
	requestLine = regexp.MustCompile(`"(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS) | HTTP/[123]`)
	jsonLayouts = slices.DeleteFunc(layouts(), func(l Layout) bool { return l.marks == nil })
)

// seemsRequest tells the line of a request from a message, such as one of NGINX's errors, which quote their request.
func seemsRequest(line string) bool {
	if at := strings.Index(line, `{"`); at >= 0 {
		if slices.ContainsFunc(jsonLayouts, func(l Layout) bool { return l.hasMarks(line[at:]) }) {
			return true
		}
		if gjson.Valid(line[at:]) {
			return false
		}
	}
	return requestLine.MatchString(line) && !strings.Contains(line, `, request: "`)
}

// scanner returns a reader of a file that has the layout.
func (l Layout) scanner(in *bufio.Reader, head []byte) *Scanner {
	lines := newUnwrapper(head)
	s := &Scanner{in: in, rowsOf: l.rows, derived: map[string]derived{}, lines: newUnwrapper(head)}
	if l.line == nil {
		s.json = new(jsonKeys)
		for line := range bytes.Lines(head) {
			if text, found := lines.find(strings.TrimSuffix(string(line), "\n"), l.hasMarks); found == fit {
				s.json.head = append(append(s.json.head, text...), '\n')
			}
		}
		s.lookAhead()
	} else {
		for i, f := range l.line.fields {
			s.names = append(s.names, f.name)
			if slices.Contains(s.names[:i], f.name) {
				s.names[i] = "" // of a variable that is logged twice, the first counts
			}
		}
	}
	for _, d := range slices.Concat(l.derived, requestColumns(), []derived{{"status", l.Status, strings.TrimSpace}}) {
		if d.from != "" {
			s.derive(d)
		}
	}
	for _, role := range []*string{&l.Time, &l.Total, &l.Backend, &l.Streamed, &l.Held, &l.Server, &l.Pool, &l.Status} {
		*role = s.firstOf(*role, Terms)
	}
	for _, condition := range []*string{&l.Served, &l.TimedOut} {
		*condition = s.firstOf(*condition, func(text string) []string { return strings.Fields(text)[:1] })
	}
	s.Layout = l
	return s
}

// Terms returns the columns of a sum or a difference.
func Terms(sum string) []string {
	return strings.FieldsFunc(sum, func(r rune) bool { return r == ' ' || r == '+' || r == '-' })
}

// firstOf returns the first of some alternatives whose columns the file has.
func (s *Scanner) firstOf(alternatives string, columns func(string) []string) string {
	for choice := range strings.SplitSeq(alternatives, "|") {
		if choice != "" && !slices.ContainsFunc(columns(choice), func(name string) bool { return !s.Has(name) }) {
			return choice
		}
	}
	return ""
}

func (l Layout) rows(s *Scanner, in io.Reader) func() error {
	fits := func(line string) bool { return l.hasMarks(line) && gjson.Valid(line) }
	var c *cutting
	if l.line != nil {
		c = l.line.cutting()
		fits = c.fits
	}
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, window)
	return func() error {
		for lines.Scan() {
			s.consumed++
			s.Line = s.consumed
			switch text, found := s.lines.find(lines.Text(), fits); {
			case found == fit && c == nil:
				return s.fillFromObject(text)
			case found == fit:
				for i, column := range s.wanted {
					s.cells[i] = strings.TrimSpace(c.cells[column])
				}
				return nil
			case c == nil && notNumber.MatchString(text) && fits(notNumber.ReplaceAllString(text, "${1}0$3")):
				return refuseNaN(text, s.Line)
			case text != "":
				s.leaveOut(text)
			}
		}
		if s.cutShort = len(s.lines.parts) > 0; s.cutShort && !s.isFork {
			s.Messages.Add(s.Line) // the file ends within a line
		}
		return s.afterLine(cmp.Or(lines.Err(), io.EOF))
	}
}

// leaveOut counts the current line, which does not fit.
func (s *Scanner) leaveOut(line string) {
	if seemsRequest(line) {
		s.Unmatched.Add(s.Line)
	} else {
		s.Messages.Add(s.Line)
	}
}
