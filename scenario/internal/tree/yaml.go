package tree

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
	"go.yaml.in/yaml/v4/plugin/loaderlimits"
)

var versionDirective = regexp.MustCompile(`\A((?:[ \t]*(?:#.*)?\n)*)%YAML[ \t]+1\.2\b`)

func (b *builder) readYAML() (*Node, error) {
	body, err := parseStrict(b.text)
	if err != nil {
		body, _ = parseStrict(mend(b.text)) // an error is about the text as it was written
	}
	if body == nil {
		return &Node{}, err
	}
	return b.fromYAML(body, 0)
}

// parseStrict returns the one document of the text that is not empty, or nil if all are.
func parseStrict(text string) (*yaml.Node, error) {
	// The library wants UTF-8 even in comments, and knows only YAML 1.1, with its three
	// further line breaks. Otherwise 1.2 differs in what scalars mean, which is not left to it.
	text = strings.ToValidUTF8(text, "\ufffd")
	if at := strings.IndexAny(text, "\u0085\u2028\u2029"); at >= 0 {
		return nil, &SyntaxError{strings.Count(text[:at], "\n") + 1, "this line has a Unicode line separator: remove it"}
	}
	text = versionDirective.ReplaceAllString(text, "${1}%YAML 1.1")
	loader, err := yaml.NewLoader(strings.NewReader(text), yaml.WithPlugin(loaderlimits.New(loaderlimits.DepthValue(mostDepth+1))))
	if err != nil {
		return nil, err
	}
	var found *yaml.Node
	for {
		var document yaml.Node
		err := loader.Load(&document)
		if errors.Is(err, io.EOF) {
			return found, nil
		}
		if err != nil {
			return nil, invalid(err, text)
		}
		body := document.Content[0]
		if isEmpty(body) {
			continue
		}
		if found != nil {
			return nil, &SyntaxError{body.Line, "a second document begins here, and a file holds one"}
		}
		if err := checkColons(body); err != nil {
			return nil, err
		}
		found = body
	}
}

func isEmpty(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Style == 0 && n.Value == "" }

// checkColons refuses {d:2}, which to YAML is the key "d:2" with no value.
func checkColons(n *yaml.Node) error {
	inBraces := n.Kind == yaml.MappingNode && n.Style&yaml.FlowStyle != 0
	for i, item := range n.Content {
		if inBraces && i%2 == 0 && item.Style == 0 && strings.Contains(item.Value, ":") && isEmpty(n.Content[i+1]) {
			return &SyntaxError{item.Line, fmt.Sprintf("%.60q needs a space after its colon", item.Value)}
		}
		if err := checkColons(item); err != nil {
			return err
		}
	}
	return nil
}

// invalid gives the library's complaint, with the line where it stopped.
func invalid(err error, text string) error {
	var bad *yaml.LoadError
	if !errors.As(err, &bad) {
		return &SyntaxError{Message: "this is not valid YAML: " + err.Error()}
	}
	line := min(bad.Mark.Line, strings.Count(strings.TrimRight(text, "\n"), "\n")+1)
	if strings.Contains(bad.Message, "max depth") {
		return tooDeep(line)
	}
	message := "this is not valid YAML: " + bad.Message
	if lines := strings.Split(text, "\n"); line > 0 && strings.HasPrefix(strings.TrimLeft(lines[line-1], " "), "\t") {
		message += " (indent with spaces, not tabs)"
	}
	if bad.ContextMsg != "" && bad.ContextMark.Line < line {
		message += fmt.Sprintf(", %s that begins on line %d", bad.ContextMsg, bad.ContextMark.Line)
	}
	return &SyntaxError{line, message}
}

func (b *builder) fromYAML(source *yaml.Node, depth int) (n *Node, err error) {
	switch {
	case source.Style&yaml.TaggedStyle != 0:
		return nil, &SyntaxError{source.Line, fmt.Sprintf("%q has no meaning here: YAML tags are not used", source.Tag)}
	case source.Kind == yaml.AliasNode && b.anchors[source.Alias] == nil:
		return nil, &SyntaxError{source.Line, fmt.Sprintf("the alias *%s has no anchor before it", source.Value)}
	case source.Kind == yaml.AliasNode:
		return b.copyOf(b.anchors[source.Alias], depth)
	case source.Kind == yaml.MappingNode:
		n, err = b.fromMapping(source, depth)
	case source.Kind == yaml.SequenceNode:
		n, err = b.fromSequence(source, depth)
	default:
		kind, value := scalar(source)
		n, err = b.node(kind, value, source.Line, depth)
	}
	if source.Anchor != "" {
		b.anchors[source] = n
	}
	return n, err
}

func scalar(source *yaml.Node) (Kind, string) {
	switch {
	case source.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0:
		return Text, strings.TrimSpace(source.Value)
	case source.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0:
		return Text, source.Value
	case source.Tag == "!!null":
		return Null, ""
	}
	return Plain, source.Value
}

func (b *builder) fromSequence(source *yaml.Node, depth int) (*Node, error) {
	n, err := b.node(List, "", source.Line, depth)
	if err != nil {
		return nil, err
	}
	n.Items = make([]*Node, len(source.Content))
	for i, item := range source.Content {
		n.Items[i], err = b.fromYAML(item, depth+1)
		if err != nil {
			return nil, err
		}
		source.Content[i] = nil // so that a long list is not held twice
	}
	return n, nil
}

func (b *builder) fromMapping(source *yaml.Node, depth int) (*Node, error) {
	n, err := b.node(Map, "", source.Line, depth)
	if err != nil {
		return nil, err
	}
	seen, merged := map[string]bool{}, []*Node{}
	for i := 0; i < len(source.Content); i += 2 {
		key, err := b.fromYAML(source.Content[i], depth+1)
		if err != nil {
			return nil, err
		}
		if key.Kind == List || key.Kind == Map {
			return nil, &SyntaxError{key.Line, "a list or a map cannot be a key"}
		}
		value, err := b.fromYAML(source.Content[i+1], depth+1)
		if err != nil {
			return nil, err
		}
		value.Line = key.Line
		if key.Kind == Plain && key.Value == "<<" && value.Kind == Map {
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
