package table

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tidwall/gjson"
)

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
	record := make([]string, 0, 8)
	gjson.Parse(line).ForEach(func(key, value gjson.Result) bool {
		switch value.Type {
		case gjson.String:
			record = append(record, value.Str)
		case gjson.Number:
			record = append(record, value.Raw)
		default:
		}
		for i, column := range s.wanted {
			if key.Str != s.names[column] {
				continue
			}
			if s.cells[i] != "" {
				err = s.Errorf(i, "the key is given twice")
			}
			s.cells[i] = value.Raw
			if value.Type == gjson.String {
				s.cells[i] = strings.TrimSpace(value.Str)
			}
		}
		return true
	})
	s.label = labelOf(record)
	return err
}
