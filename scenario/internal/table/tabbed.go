package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

// tabbed reads TSV, which has two dialects. In a log a quote is a character like any
// other, while a spreadsheet quotes a cell that holds a tab or a line break. A line
// that is a whole row as it stands is read so, and a quote never hides it.
type tabbed struct {
	scanner *Scanner
	in      *bufio.Reader
	least   int // fields in a whole row
	record  []string
}

// tsvReader returns a reader of records, which sets the scanner's line.
func (s *Scanner) tsvReader(in io.Reader, least int) func() ([]string, error) {
	if s.tabs == nil {
		s.tabs = bufio.NewReaderSize(nil, window)
	}
	s.tabs.Reset(in)
	return (&tabbed{scanner: s, in: s.tabs, least: least}).read
}

func (t *tabbed) read() ([]string, error) {
	text, err := t.readLine()
	if err != nil {
		return nil, t.scanner.afterLine(err)
	}
	t.scanner.Line = t.scanner.consumed
	t.record = t.record[:0]
	for cell := range strings.SplitSeq(text, "\t") {
		t.record = append(t.record, cell)
	}
	if !strings.Contains(text, `"`) {
		return t.record, nil
	}
	open := false
	for i, cell := range t.record {
		last := i == len(t.record)-1
		switch {
		case !strings.HasPrefix(cell, `"`):
		case strings.Count(cell, `"`)%2 == 1:
			open = open || len(t.record) != len(t.scanner.names) || last && t.nextIsShort()
		case strings.HasSuffix(cell, `"`):
			t.record[i] = strings.ReplaceAll(cell[1:len(cell)-1], `""`, `"`)
		}
	}
	if open {
		return t.readQuoted(text)
	}
	return t.record, nil
}

func (t *tabbed) readLine() (string, error) {
	line, err := t.in.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		return "", errLong
	}
	if err != nil && (len(line) == 0 || !errors.Is(err, io.EOF)) {
		return "", err
	}
	t.scanner.consumed++
	return string(bytes.TrimRight(line, "\r\n")), nil
}

func (t *tabbed) whole(line string) bool { return strings.Count(line, "\t")+1 >= t.least }

// nextIsShort reports whether the next line with any text is too short to be a row.
func (t *tabbed) nextIsShort() bool {
	for size := 256; size <= window; size *= 4 {
		ahead, err := t.in.Peek(size) // a failure shows again on reading
		for line := range bytes.Lines(ahead) {
			complete := err != nil || bytes.HasSuffix(line, []byte("\n"))
			if complete && filled(string(line)) {
				return !t.whole(string(line))
			}
		}
		if err != nil {
			break
		}
	}
	t.scanner.cutShort = true
	return false
}

// readQuoted reads a row in a spreadsheet's dialect, from its first line on.
func (t *tabbed) readQuoted(line string) ([]string, error) {
	var text strings.Builder
	quotes, wholeLines := 0, 0
	for {
		text.WriteString(line + "\n")
		quotes += strings.Count(line, `"`)
		if t.whole(line) {
			wholeLines++
		}
		if wholeLines > 1 || text.Len() > window {
			return nil, t.openQuote()
		}
		if quotes%2 == 0 {
			break
		}
		var err error
		line, err = t.readLine()
		if errors.Is(err, io.EOF) {
			return nil, t.openQuote()
		}
		if err != nil {
			return nil, t.scanner.afterLine(err)
		}
	}
	record, err := newCSV(strings.NewReader(text.String()), '\t').Read()
	if err != nil {
		return nil, t.openQuote()
	}
	return record, nil
}

func (t *tabbed) openQuote() error {
	return fmt.Errorf("line %d: a cell begins with a quote that is not closed within its row", t.scanner.Line)
}
