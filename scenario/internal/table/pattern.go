package table

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// Pattern reads lines of text with a regular expression whose named groups are the columns.
type Pattern struct {
	expression *regexp.Regexp
	names      []string
	groups     []int // of each name
}

const longestPattern = 10_000

// NewPattern compiles a regular expression.
func NewPattern(text string) (*Pattern, error) {
	if len(text) > longestPattern {
		return nil, fmt.Errorf("a pattern of %d characters is over the limit of %d", len(text), longestPattern)
	}
	expression, err := regexp.Compile(text)
	if err != nil {
		return nil, err
	}
	p := &Pattern{expression: expression}
	for group, name := range expression.SubexpNames() {
		if name != "" {
			p.names, p.groups = append(p.names, name), append(p.groups, group)
		}
	}
	if p.names == nil {
		return nil, errors.New("has no named group, such as (?P<time>\\S+), and so no columns")
	}
	return p, nil
}

// NewPatternScanner reads the lines that match a pattern, and counts the others.
func NewPatternScanner(r io.Reader, p *Pattern) (*Scanner, error) {
	in, head, err := open(r)
	if err != nil {
		return nil, err
	}
	head = bytes.Clone(head) // to tell what the file is, if nothing matches
	rowsOf := func(s *Scanner, text io.Reader) func() error { return p.rows(s, text, head) }
	return &Scanner{in: in, rowsOf: rowsOf, names: p.names}, nil
}

func (p *Pattern) rows(s *Scanner, in io.Reader, head []byte) func() error {
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, window)
	return func() error {
		for lines.Scan() {
			s.consumed++
			s.Line = s.consumed
			if len(bytes.TrimSpace(lines.Bytes())) == 0 {
				continue
			}
			if p.fill(s, lines.Text()) {
				s.anyMatch = true
				return nil
			}
			s.leaveOut(lines.Text())
		}
		if lines.Err() == nil && !s.anyMatch && !s.isFork {
			return fmt.Errorf("no line matches the pattern; %s", describe(head))
		}
		return s.afterLine(cmp.Or(lines.Err(), io.EOF))
	}
}

// fill sets the scanner's cells from a line, if it matches.
func (p *Pattern) fill(s *Scanner, line string) bool {
	found := p.expression.FindStringSubmatch(line)
	if found == nil {
		found = p.expression.FindStringSubmatch(strings.TrimSpace(line))
	}
	if found == nil {
		return false
	}
	for i, column := range s.wanted {
		s.cells[i] = strings.TrimSpace(found[p.groups[column]])
	}
	return true
}

// Omitted counts the lines that were left out for one reason.
type Omitted struct{ Count, First int }

// Add counts a line.
func (o *Omitted) Add(line int) {
	o.Count++
	o.First = cmp.Or(o.First, line)
}

// Join counts the lines of a later part of the file.
func (o *Omitted) Join(later Omitted) {
	o.Count += later.Count
	o.First = cmp.Or(o.First, later.First)
}
