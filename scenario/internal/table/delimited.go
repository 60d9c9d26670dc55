package table

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

func newCSV(r io.Reader, separator rune) *csv.Reader {
	c := csv.NewReader(r)
	c.Comma, c.FieldsPerRecord, c.ReuseRecord, c.TrimLeadingSpace = separator, -1, true, separator != '\t'
	return c
}

func (s *Scanner) openDelimited(in *bufio.Reader, head []byte, key string) error {
	var widest []string
	skipped := 0
	for line := range bytes.Lines(head) {
		s.Line++
		if s.Line > mostTitleLines {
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
			s.Line = above + line
			if !slices.ContainsFunc(record, filled) {
				continue
			}
			if len(record) < named || slices.ContainsFunc(record[min(len(record), len(s.names)):], filled) {
				return fmt.Errorf("line %d, column %d: the row has %d fields, and the header %d", s.Line, min(len(record), named)+1, len(record), named)
			}
			for i, column := range s.wanted {
				s.cells[i] = ""
				if column < len(record) {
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
