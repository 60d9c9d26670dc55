package table

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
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
		return cmp.Or(refuseNaN(string(first), 1), errors.New("the first line is not a whole JSON object: write one object on each line (JSON Lines)"))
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

// notNumber matches what Python, for one, writes for a number that is none.
var notNumber = regexp.MustCompile(`([:,\[])\s*(NaN|nan|-?Infinity|-?inf)\s*([,\]}])`)

// refuseNaN explains a line that is not valid for that reason.
func refuseNaN(line string, number int) error {
	if found := notNumber.FindStringSubmatch(line); found != nil {
		return fmt.Errorf("line %d has %s, which JSON does not allow: write null in its place", number, found[2])
	}
	return nil
}

func (s *Scanner) readObject(line string) error {
	if line[0] != '{' || !gjson.Valid(line) {
		return cmp.Or(refuseNaN(line, s.Line), fmt.Errorf("line %d is not a JSON object", s.Line))
	}
	record := make([]string, 0, 8)
	var err error
	clear(s.cells)
	gjson.Parse(line).ForEach(func(key, value gjson.Result) bool {
		switch value.Type {
		case gjson.String:
			record = append(record, value.Str)
		case gjson.Number:
			record = append(record, value.Raw)
		default:
		}
		err = s.fillFromKey(key.Str, value)
		return err == nil
	})
	s.label = labelOf(record)
	return err
}

// fillFromObject is readObject for a valid line of an access log, which is never a summary.
func (s *Scanner) fillFromObject(line string) (err error) {
	clear(s.cells)
	gjson.Parse(line).ForEach(func(key, value gjson.Result) bool {
		err = s.fillFromKey(key.Str, value)
		return err == nil
	})
	return err
}

// fillFromKey sets the cells that lie in the value of one key.
func (s *Scanner) fillFromKey(key string, whole gjson.Result) error {
	for i, column := range s.wanted {
		name := s.names[column]
		if !strings.HasPrefix(name, key) {
			continue
		}
		value, batch, found := valueAt(name, key, whole)
		if !found {
			continue
		}
		if len(s.json.awaited) > 0 {
			s.json.awaited = slices.DeleteFunc(s.json.awaited, func(awaited string) bool { return awaited == name })
		}
		switch {
		case s.cells[i] != "":
			return s.Errorf(i, "the key is given twice")
		case batch && s.clock != nil && i == s.clock.column:
			return s.Errorf(i, "the line holds a batch, such as of spans, and only one of them would be a job: write each on a line of its own")
		case value.Type == gjson.String:
			s.cells[i] = strings.TrimSpace(value.Str)
		default:
			s.cells[i] = value.Raw
		}
	}
	return nil
}

// valueAt follows a dotted path into the value of one key. Keys may have dots of their own.
// Batch is set if the path picks one of several objects in a list.
func valueAt(path, key string, value gjson.Result) (inner gjson.Result, batch, found bool) {
	if path == key {
		return value, false, true
	}
	if value.Type != gjson.JSON || !strings.HasPrefix(path, key) || path[len(key)] != '.' {
		return inner, false, false
	}
	value.ForEach(func(innerKey, innerValue gjson.Result) bool {
		inner, batch, found = valueAt(path[len(key)+1:], innerKey.String(), innerValue)
		return !found
	})
	return inner, batch || value.IsArray() && value.Get("1").IsObject(), found
}
