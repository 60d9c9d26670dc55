// Package tree holds a YAML or JSON document with the line of each value.
//
// Scalars stay text until the reader that knows their key asks for them. That keeps
// YAML's own guesses out: 2.5 does not become 2, 010 is ten, and 1e6 is a number.
package tree

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Kind is the shape of a node.
type Kind int

// The kinds. Plain is a scalar that may be a number or a truth value; Text is one that is not.
const (
	Null Kind = iota
	Plain
	Text
	List
	Map
)

// Node is one value.
type Node struct {
	Kind   Kind
	Value  string   // of a scalar
	Keys   []string // of a map, in order
	Items  []*Node  // of a list, or a map's values
	Line   int      // of the value, or of its key; 0 if it is not from the file
	Origin string   // what set it, if not the file
}

var decimal = regexp.MustCompile(`^[-+]?([0-9]+(_[0-9]{3})*(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?$`)

// Number returns the finite decimal number that a scalar spells.
func (n *Node) Number() (float64, bool) {
	if !isSimple(n.Value) && !decimal.MatchString(n.Value) {
		return 0, false
	}
	x, err := strconv.ParseFloat(strings.ReplaceAll(n.Value, "_", ""), 64)
	return x, err == nil
}

// isSimple reports whether text has only digits and points. ParseFloat can then judge
// it without the pattern, which would take most of the time of a long list.
func isSimple(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return (r < '0' || r > '9') && r != '.' })
}

// Child returns the value at a map's key or a list's index, or nil.
func (n *Node) Child(key string) *Node {
	if i := n.index(key); i >= 0 {
		return n.Items[i]
	}
	return nil
}

func (n *Node) index(key string) int {
	if n == nil {
		return -1
	}
	if i, err := strconv.Atoi(key); n.Kind == List && err == nil && i < len(n.Items) {
		return i
	}
	return slices.Index(n.Keys, key)
}

// Put sets a map's key, or with nil removes it.
func (n *Node) Put(key string, value *Node) {
	switch i := slices.Index(n.Keys, key); {
	case i < 0 && value != nil:
		n.Keys, n.Items = append(n.Keys, key), append(n.Items, value)
	case value != nil:
		n.Items[i] = value
	case i >= 0:
		n.Keys, n.Items = slices.Delete(n.Keys, i, i+1), slices.Delete(n.Items, i, i+1)
	}
}

// Set puts a copy of value at a path of keys and list indices, and makes the maps
// on the way. A null value removes the key; if there is none, it stays as a null, so
// that the reader sees a misspelling.
func (n *Node) Set(path []string, value *Node) error {
	for depth, key := range path {
		child := n.Child(key)
		switch {
		case n.Kind == List && child == nil:
			return fmt.Errorf("%s is a list, numbered from 0 to %d", strings.Join(path[:depth], "."), len(n.Items)-1)
		case n.Kind != List && n.Kind != Map:
			return fmt.Errorf("%s has a single value, with no keys", strings.Join(path[:depth], "."))
		case depth == len(path)-1 && n.Kind == List:
			n.Items[n.index(key)] = value.Clone()
		case value.Kind == Null && (depth == len(path)-1) == (child != nil):
			n.Put(key, nil)
			return nil
		case depth == len(path)-1:
			n.Put(key, value.Clone())
		case child == nil || child.Kind == Null && n.Kind == Map:
			child = &Node{Kind: Map, Line: value.Line, Origin: value.Origin}
			n.Put(key, child)
		}
		n = child
	}
	return nil
}

// Clone returns a copy that shares nothing.
func (n *Node) Clone() *Node {
	c := *n
	c.detach()
	return &c
}

// detach replaces all that a node holds by copies, with one allocation for its items.
func (n *Node) detach() {
	n.Keys, n.Items = slices.Clone(n.Keys), slices.Clone(n.Items)
	copies := make([]Node, len(n.Items))
	for i, item := range n.Items {
		copies[i] = *item
		copies[i].detach()
		n.Items[i] = &copies[i]
	}
}

// From marks every node as set by origin, and not by the file.
func (n *Node) From(origin string) *Node {
	n.Line, n.Origin = 0, origin
	for _, item := range n.Items {
		item.From(origin)
	}
	return n
}

// JSON returns the node as compact JSON.
func (n *Node) JSON() json.RawMessage {
	var out bytes.Buffer
	n.write(&out)
	return out.Bytes()
}

func (n *Node) write(out *bytes.Buffer) {
	switch n.Kind {
	case Null:
		out.WriteString("null")
	case Plain:
		n.writePlain(out)
	case Text:
		quote(out, n.Value)
	case List, Map:
		brackets := "[]"
		if n.Kind == Map {
			brackets = "{}"
		}
		out.WriteByte(brackets[0])
		empty := out.Len()
		for i, item := range n.Items {
			if n.Kind == Map && item.Kind == Null {
				continue
			}
			if out.Len() > empty {
				out.WriteByte(',')
			}
			if n.Kind == Map {
				quote(out, n.Keys[i])
				out.WriteByte(':')
			}
			item.write(out)
		}
		out.WriteByte(brackets[1])
	}
}

func (n *Node) writePlain(out *bytes.Buffer) {
	x, isNumber := n.Number()
	if isNumber && !strings.ContainsAny(n.Value, ".eE") {
		if whole, err := strconv.ParseUint(strings.ReplaceAll(n.Value, "_", ""), 10, 64); err == nil {
			out.Write(strconv.AppendUint(out.AvailableBuffer(), whole, 10))
			return
		}
	}
	switch lower := strings.ToLower(n.Value); {
	case isNumber && x == math.Trunc(x) && math.Abs(x) < 1e20:
		out.Write(strconv.AppendFloat(out.AvailableBuffer(), x, 'f', -1, 64))
	case isNumber:
		out.Write(strconv.AppendFloat(out.AvailableBuffer(), x, 'g', -1, 64))
	case lower == "true" || lower == "false":
		out.WriteString(lower)
	default:
		quote(out, n.Value)
	}
}

func quote(out *bytes.Buffer, text string) {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string into a buffer cannot fail
	out.Truncate(out.Len() - 1)
}

// WithoutLines marks a document that no file holds.
func (n *Node) WithoutLines() {
	n.Line = 0
	for _, item := range n.Items {
		item.WithoutLines()
	}
}
