package table

import (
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

func (s *Scanner) openDelimited(head []byte, key string) error {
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
			s.rowsOf, s.consumed = delimitedRows, s.Line
			_, err := s.in.Discard(skipped)
			return err
		}
	}
	return noHeader(head, key, widest)
}

func filled(cell string) bool { return strings.TrimSpace(cell) != "" }

func delimitedRows(s *Scanner, in io.Reader) func() error {
	named := len(s.names)
	for named > 1 && !filled(s.names[named-1]) {
		named--
	}
	var read func() ([]string, error)
	if s.separator == '\t' {
		read = s.tsvReader(in, named)
	} else {
		read = s.csvReader(in)
	}
	return func() error {
		for {
			record, err := read()
			if err != nil {
				return err
			}
			if !slices.ContainsFunc(record, filled) {
				continue
			}
			s.label = labelOf(record)
			short := len(record) < named && s.label.kind == noSummary
			if short || slices.ContainsFunc(record[min(len(record), len(s.names)):], filled) {
				return fmt.Errorf("line %d, column %d: the row has %d fields, and the header %d", s.Line, min(len(record), named)+1, len(record), named)
			}
			if len(record) < named {
				s.label.kind = total // it cannot be data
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

// csvReader returns a reader of the records below the header, which sets the scanner's line.
func (s *Scanner) csvReader(in io.Reader) func() ([]string, error) {
	limit, above := &bounded{Reader: in}, s.consumed
	c := newCSV(limit, s.separator)
	return func() ([]string, error) {
		limit.sinceRow = 0
		record, err := c.Read()
		if err != nil {
			if bad := (*csv.ParseError)(nil); errors.As(err, &bad) {
				return nil, fmt.Errorf("line %d, character %d: %w", above+bad.StartLine, bad.Column, bad.Err)
			}
			return nil, s.afterLine(err)
		}
		line, _ := c.FieldPos(0)
		lastCellLine, _ := c.FieldPos(len(record) - 1)
		s.Line = above + line
		s.consumed = above + lastCellLine + strings.Count(record[len(record)-1], "\n")
		if s.consumed > s.Line && s.hidesRows(record) {
			return nil, fmt.Errorf("line %d: a quote opens a cell that runs to line %d, over lines that look like rows: close the quote, or remove it", s.Line, s.consumed)
		}
		return record, nil
	}
}

// hidesRows reports whether several lines of a record, and most of them, are as wide as the header.
func (s *Scanner) hidesRows(record []string) bool {
	separator := string(s.separator)
	rows, others := 0, 0
	for line := range strings.Lines(strings.Join(record, separator)) {
		switch {
		case !filled(line):
		case strings.Count(line, separator)+1 == len(s.names):
			rows++
		default:
			others++
		}
	}
	return rows > max(1, others)
}

func (s *Scanner) afterLine(err error) error {
	if err == io.EOF { //nolint:errorlint // readers return it bare
		return err
	}
	return fmt.Errorf("after line %d: %w", s.Line, err)
}
