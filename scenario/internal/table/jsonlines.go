package table

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// jsonKeys finds the columns that the first object lacks, or that are nested.
type jsonKeys struct {
	head    []byte   // of the file, until it has been searched
	awaited []string // selected, and not yet seen in any line
}

// lookAhead adds the dotted path of every value in the head of the file to the columns.
func (s *Scanner) lookAhead() {
	const mostNames, longestPath = 10_000, 200
	known := map[string]bool{}
	for _, name := range s.names {
		known[name] = true
	}
	var visit func(prefix string, parent gjson.Result)
	visit = func(prefix string, parent gjson.Result) {
		parent.ForEach(func(key, value gjson.Result) bool {
			path := prefix + key.Str
			if !known[path] {
				known[path], s.names = true, append(s.names, path)
			}
			if value.IsObject() && len(path) < longestPath {
				visit(path+".", value)
			}
			return len(s.names) < mostNames
		})
	}
	for line := range bytes.Lines(s.json.head) {
		if object := gjson.ParseBytes(line); object.IsObject() {
			visit("", object)
		}
	}
	s.json.head = nil
}

// awaitKey adds a column that a later line may have.
func (s *Scanner) awaitKey(name string) {
	s.names, s.json.awaited = append(s.names, name), append(s.json.awaited, name)
}

func (s *Scanner) neverSeen() error {
	if s.json == nil || len(s.json.awaited) == 0 {
		return nil
	}
	return s.noKey(s.json.awaited[0])
}

func (s *Scanner) noKey(name string) error {
	awaited := func(name string) bool { return slices.Contains(s.json.awaited, name) }
	return noColumn(name, slices.DeleteFunc(slices.Clone(s.names), awaited))
}

// openJSON takes the keys of the first object as the header.
func (s *Scanner) openJSON(start []byte) error {
	first, _, _ := bytes.Cut(start, []byte("\n"))
	if !json.Valid(first) {
		return errors.New("the first line is not a whole JSON object: write one object on each line (JSON Lines)")
	}
	gjson.ParseBytes(first).ForEach(func(key, _ gjson.Result) bool {
		s.names = append(s.names, key.Str)
		return true
	})
	s.json, s.rowsOf = &jsonKeys{head: bytes.Clone(start)}, jsonRows // forks search the head later
	return nil
}

func jsonRows(s *Scanner, in io.Reader) func() error {
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, window)
	return func() error {
		for lines.Scan() {
			s.consumed++
			s.Line = s.consumed
			if line := bytes.TrimSpace(lines.Bytes()); len(line) > 0 {
				return s.readObject(string(line))
			}
		}
		return s.afterLine(cmp.Or(lines.Err(), io.EOF))
	}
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
			if !strings.HasPrefix(s.names[column], key.Str) {
				continue
			}
			value := value
			if len(s.names[column]) > len(key.Str) {
				var found bool
				if value, found = valueAt(s.names[column], key.Str, value); !found {
					continue
				}
			}
			if len(s.json.awaited) > 0 {
				s.json.awaited = slices.DeleteFunc(s.json.awaited, func(name string) bool { return name == s.names[column] })
			}
			if s.cells[i] != "" {
				err = s.Errorf(i, "the key is given twice")
			}
			s.cells[i] = value.Raw
			if value.Type == gjson.String {
				s.cells[i] = strings.TrimSpace(value.Str)
				if isList(key.Str) {
					s.cells[i] = lastEntry(s.cells[i])
				}
			}
		}
		return true
	})
	s.label = labelOf(record)
	return err
}

// valueAt follows a dotted path into the value of one key. Keys may have dots of their own.
func valueAt(path, key string, value gjson.Result) (inner gjson.Result, found bool) {
	if path == key {
		return value, true
	}
	if value.Type != gjson.JSON || !strings.HasPrefix(path, key) || path[len(key)] != '.' {
		return inner, false
	}
	value.ForEach(func(innerKey, innerValue gjson.Result) bool {
		inner, found = valueAt(path[len(key)+1:], innerKey.String(), innerValue)
		return !found
	})
	return inner, found
}
