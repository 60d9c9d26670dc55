package tree

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"
	"go.yaml.in/yaml/v4"
)

// The bounds that keep a small document from taking much time or memory.
const (
	mostDepth  = 32
	mostValues = 2_000_000 // with aliases written out
)

// SyntaxError is a document that cannot be read.
type SyntaxError struct {
	Line    int
	Message string
}

func (e *SyntaxError) Error() string { return e.Message }

// Parse reads one YAML or JSON document. An empty one is a Null.
func Parse(data []byte) (*Node, error) {
	data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	if !json.Valid(data) {
		data = plainSpaces(data)
	}
	b := builder{anchors: map[*yaml.Node]*Node{}, text: string(data), line: 1}
	if fewestValues(b.text) > mostValues {
		return nil, tooMany(0)
	}
	if json.Valid(data) { // JSON allows tabs and escapes that the YAML parser does not
		return b.fromJSON(gjson.Parse(b.text), 0)
	}
	return b.readYAML()
}

// fewestValues counts the marks that each bring a value, so that a document with far
// too many is refused before any is built.
func fewestValues(text string) int {
	count := 0
	for _, mark := range []string{",", "[", "{", ": ", ":\n", "- ", "-\n", "? ", "?\n"} {
		count += strings.Count(text, mark)
	}
	return count
}

func tooDeep(line int) error {
	return &SyntaxError{line, fmt.Sprintf("values are nested beyond the limit of %d", mostDepth)}
}

func tooMany(line int) error {
	return &SyntaxError{line, fmt.Sprintf("the document has more values than the limit of %d", mostValues)}
}

type builder struct {
	anchors      map[*yaml.Node]*Node
	values       int
	text         string
	offset, line int // how far the lines of a JSON text have been counted
}

func (b *builder) node(kind Kind, value string, line, depth int) (*Node, error) {
	b.values++
	if b.values > mostValues {
		return nil, tooMany(line)
	}
	if depth > mostDepth {
		return nil, tooDeep(line)
	}
	return &Node{Kind: kind, Value: value, Line: line}, nil
}

// add appends an entry to a map whose keys so far are in seen.
func add(n *Node, seen map[string]bool, key string, value *Node) error {
	if seen[key] {
		return &SyntaxError{value.Line, fmt.Sprintf("the key %q is given twice", key)}
	}
	seen[key], n.Keys, n.Items = true, append(n.Keys, key), append(n.Items, value)
	return nil
}

func (b *builder) fromJSON(v gjson.Result, depth int) (*Node, error) {
	if v.Index > b.offset && v.Index <= len(b.text) {
		b.offset, b.line = v.Index, b.line+strings.Count(b.text[b.offset:v.Index], "\n")
	}
	kind, value := Plain, v.Raw
	switch {
	case v.Type == gjson.Null:
		kind, value = Null, ""
	case v.Type == gjson.String:
		kind, value = Text, v.Str
	case v.IsArray():
		kind, value = List, ""
	case v.IsObject():
		kind, value = Map, ""
	}
	n, err := b.node(kind, value, b.line, depth)
	if err != nil || kind != List && kind != Map {
		return n, err
	}
	seen := map[string]bool{}
	v.ForEach(func(key, value gjson.Result) bool {
		var item *Node
		item, err = b.fromJSON(value, depth+1)
		if err == nil && kind == Map {
			err = add(n, seen, key.Str, item)
		} else {
			n.Items = append(n.Items, item)
		}
		return err == nil
	})
	return n, err
}
