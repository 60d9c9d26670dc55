package tree

import (
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
	"go.yaml.in/yaml/v4"
)

// mostLooseMarks bounds a loose document by [fewestValues]. Its parser takes a
// kilobyte for each value, and more than linear time.
const mostLooseMarks = 50_000

// parseLoose reads one document that is not quite YAML, with such things as {d:2}
// and {cost: x > 5 ? 1 : 0}, which stored scenarios have. It returns nil if it cannot.
func parseLoose(text string) (body *yaml.Node) {
	if fewestValues(text) > mostLooseMarks {
		return nil
	}
	defer func() {
		if recover() != nil { // the parser panics on some malformed documents
			body = nil
		}
	}()
	tokens := lexer.Tokenize(text)
	if !safeTokens(tokens) {
		return nil
	}
	file, err := parser.Parse(tokens, 0)
	if err != nil {
		return nil
	}
	for _, doc := range file.Docs {
		if _, directive := doc.Body.(*ast.DirectiveNode); doc.Body == nil || directive {
			continue
		}
		if body != nil {
			return nil
		}
		body = looseAnchors{}.convert(doc.Body)
	}
	return body
}

// safeTokens reports whether the parser will be quick, and drop nothing. It drops
// what follows an empty document, and a tag with no value.
func safeTokens(tokens token.Tokens) bool {
	depth, dashes, values, empty := 0, 0, 0, false
	for i, t := range tokens {
		if i > 0 && t.Position.Line != tokens[i-1].Position.Line {
			dashes = 0
		}
		switch t.Type {
		case token.CommentType:
			continue
		case token.SequenceStartType, token.MappingStartType:
			depth++
		case token.SequenceEndType, token.MappingEndType:
			depth = max(0, depth-1)
		case token.SequenceEntryType, token.MappingKeyType, token.AnchorType:
			dashes++
		case token.MappingValueType:
			values++
		default:
		}
		header := t.Type == token.DocumentHeaderType
		if depth+dashes > mostDepth || values > mostLooseMarks || t.Type == token.TagType || header && empty {
			return false
		}
		empty = header
	}
	return true
}

type looseAnchors map[string]*yaml.Node

// convert gives a node the form that the strict parser would have given it.
func (anchors looseAnchors) convert(source ast.Node) *yaml.Node {
	if source == nil || source.GetToken() == nil {
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"}
	}
	t := source.GetToken()
	n := &yaml.Node{Kind: yaml.ScalarNode, Value: t.Value, Line: t.Position.Line}
	switch s := source.(type) {
	case *ast.NullNode, *ast.CommentGroupNode:
		n.Tag = "!!null"
	case *ast.LiteralNode:
		n.Style, n.Value = yaml.LiteralStyle, s.Value.Value
	case *ast.AnchorNode:
		n = anchors.convert(s.Value)
		n.Anchor = s.Name.GetToken().Value
		anchors[n.Anchor] = n
	case *ast.AliasNode:
		n.Kind, n.Value = yaml.AliasNode, s.Value.GetToken().Value
		n.Alias = anchors[n.Value]
	case *ast.MappingNode:
		n.Kind = yaml.MappingNode
		for _, pair := range s.Values {
			n.Content = append(n.Content, anchors.convert(pair.Key), anchors.convert(pair.Value))
		}
	case *ast.MappingValueNode:
		n.Kind, n.Content = yaml.MappingNode, []*yaml.Node{anchors.convert(s.Key), anchors.convert(s.Value)}
	case *ast.SequenceNode:
		n.Kind = yaml.SequenceNode
		for _, item := range s.Values {
			n.Content = append(n.Content, anchors.convert(item))
		}
	case *ast.MappingKeyNode:
		n = anchors.convert(s.Value)
	default:
		if t.Type == token.SingleQuoteType || t.Type == token.DoubleQuoteType {
			n.Style = yaml.DoubleQuotedStyle
		}
	}
	return n
}
