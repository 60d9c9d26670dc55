package tree

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
	"github.com/tidwall/gjson"
)

// The bounds that keep a small document from taking much time or memory.
const (
	mostDepth  = 32
	mostValues = 2_000_000 // with aliases written out
	mostKeys   = 20_000    // in YAML, whose parser takes their square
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
	b := builder{anchors: map[string]*Node{}, text: string(data), line: 1}
	if json.Valid(data) { // JSON allows tabs and escapes that the YAML parser does not
		return b.fromJSON(gjson.Parse(b.text), 0)
	}
	body, err := parseYAML(b.text)
	if err != nil {
		return nil, err
	}
	return b.fromYAML(body, 0)
}

func parseYAML(text string) (body ast.Node, err error) {
	defer func() {
		if recover() != nil { // the parser panics on some malformed documents
			err = &SyntaxError{Message: "this is not valid YAML"}
		}
	}()
	tokens := lexer.Tokenize(text)
	if err := checkTokens(tokens); err != nil {
		return nil, err
	}
	file, err := parser.Parse(tokens, 0)
	var bad yaml.Error
	if errors.As(err, &bad) && bad.GetToken() != nil {
		return nil, &SyntaxError{bad.GetToken().Position.Line, "this is not valid YAML: " + bad.GetMessage()}
	} else if err != nil {
		return nil, &SyntaxError{Message: "this is not valid YAML: " + err.Error()}
	}
	for _, doc := range file.Docs {
		if _, directive := doc.Body.(*ast.DirectiveNode); doc.Body == nil || directive {
			continue
		}
		if body != nil {
			return nil, &SyntaxError{doc.Body.GetToken().Position.Line, "a second document begins here, and a file holds one"}
		}
		body = doc.Body
	}
	return body, nil
}

func checkTokens(tokens token.Tokens) error {
	depth, dashes, keys := 0, 0, 0
	for i, t := range tokens {
		if i > 0 && t.Position.Line != tokens[i-1].Position.Line {
			dashes = 0
		}
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			depth++
		case token.SequenceEndType, token.MappingEndType:
			depth = max(0, depth-1)
		case token.SequenceEntryType, token.MappingKeyType, token.AnchorType, token.TagType:
			dashes++
		case token.MappingValueType:
			if depth == 0 {
				keys++
			}
		default:
		}
		if depth+dashes > mostDepth {
			return tooDeep(t.Position.Line)
		}
		if keys > mostKeys {
			return &SyntaxError{t.Position.Line, fmt.Sprintf("the limit is %d keys outside braces; write a larger document as JSON", mostKeys)}
		}
	}
	return nil
}

func tooDeep(line int) error {
	return &SyntaxError{line, fmt.Sprintf("values are nested beyond the limit of %d", mostDepth)}
}

type builder struct {
	anchors      map[string]*Node
	values       int
	text         string
	offset, line int // how far the lines of a JSON text have been counted
}

func (b *builder) node(kind Kind, value string, line, depth int) (*Node, error) {
	b.values++
	if b.values > mostValues {
		return nil, &SyntaxError{line, fmt.Sprintf("the document has more values than the limit of %d", mostValues)}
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

func (b *builder) fromYAML(source ast.Node, depth int) (*Node, error) {
	if source == nil || source.GetToken() == nil {
		return &Node{}, nil
	}
	t := source.GetToken()
	line := t.Position.Line
	switch s := source.(type) {
	case *ast.NullNode, *ast.CommentGroupNode:
		return b.node(Null, "", line, depth)
	case *ast.LiteralNode:
		return b.node(Text, strings.TrimSpace(s.Value.Value), line, depth)
	case *ast.AnchorNode:
		n, err := b.fromYAML(s.Value, depth)
		b.anchors[s.Name.GetToken().Value] = n
		return n, err
	case *ast.AliasNode:
		if n := b.anchors[s.Value.GetToken().Value]; n != nil {
			return b.copyOf(n, depth)
		}
		return nil, &SyntaxError{line, fmt.Sprintf("the alias *%s has no anchor before it", s.Value.GetToken().Value)}
	case *ast.MappingNode:
		return b.fromPairs(s.Values, line, depth)
	case *ast.MappingValueNode:
		return b.fromPairs([]*ast.MappingValueNode{s}, line, depth)
	case *ast.SequenceNode:
		n, err := b.node(List, "", line, depth)
		for i := 0; err == nil && i < len(s.Values); i++ {
			var item *Node
			item, err = b.fromYAML(s.Values[i], depth+1)
			n.Items = append(n.Items, item)
		}
		return n, err
	case *ast.StringNode, *ast.IntegerNode, *ast.FloatNode, *ast.BoolNode, *ast.InfinityNode, *ast.NanNode, *ast.MergeKeyNode:
		if t.Type == token.SingleQuoteType || t.Type == token.DoubleQuoteType {
			return b.node(Text, t.Value, line, depth)
		}
		return b.node(Plain, t.Value, line, depth)
	}
	return nil, &SyntaxError{line, fmt.Sprintf("%q has no meaning here: YAML tags and complex keys are not used", t.Value)}
}

func (b *builder) copyOf(from *Node, depth int) (*Node, error) {
	n, err := b.node(from.Kind, from.Value, from.Line, depth)
	for i := 0; err == nil && i < len(from.Items); i++ {
		var item *Node
		item, err = b.copyOf(from.Items[i], depth+1)
		n.Items = append(n.Items, item)
		if from.Kind == Map {
			n.Keys = append(n.Keys, from.Keys[i])
		}
	}
	return n, err
}

func (b *builder) fromPairs(pairs []*ast.MappingValueNode, line, depth int) (*Node, error) {
	n, err := b.node(Map, "", line, depth)
	if err != nil {
		return nil, err
	}
	seen, merged := map[string]bool{}, []*Node{}
	for _, pair := range pairs {
		key, err := b.fromYAML(pair.Key, depth+1)
		if err != nil {
			return nil, err
		}
		value, err := b.fromYAML(pair.Value, depth+1)
		if err != nil {
			return nil, err
		}
		value.Line = key.Line
		if pair.Key.IsMergeKey() && value.Kind == Map {
			merged = append(merged, value)
		} else if err := add(n, seen, key.Value, value); err != nil {
			return nil, err
		}
	}
	for _, other := range merged {
		for i, key := range other.Keys {
			_ = add(n, seen, key, other.Items[i]) // a key of the map's own wins
		}
	}
	return n, nil
}
