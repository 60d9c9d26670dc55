package scenario

import (
	_ "embed" // for the schema
	"encoding/json"
	"fmt"
	"reflect"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
)

//go:embed schema.json
var schema string

// Schema returns the JSON Schema of a scenario with the reader's kinds, which gives editors completion.
func (r Reader) Schema() (string, error) {
	kinds, err := checkKinds(r.Kinds)
	if err != nil {
		return "", err
	}
	if len(kinds) == 0 {
		return schema, nil
	}
	var whole jsonschema.Schema
	if err := json.Unmarshal([]byte(schema), &whole); err != nil {
		return "", err
	}
	for _, kind := range kinds {
		keys := whole.Properties["policy"].Properties
		if order := whole.Properties["discipline"]; kind.Order != nil {
			order.Enum = append(order.Enum, kind.Name)
			continue
		}
		if kind.Scaler != nil {
			keys = whole.Properties["autoscale"].Properties
		}
		keys["kind"].Enum = append(keys["kind"].Enum, kind.Name)
		for _, key := range kind.keys {
			keys[key.name] = eitherOf(keys[key.name], key.schema(kind.Name))
		}
	}
	text, err := json.MarshalIndent(&whole, "", "  ")
	return string(text) + "\n", err
}

// eitherOf joins the meanings that two kinds give one key. The first may be nil.
func eitherOf(first, second *jsonschema.Schema) *jsonschema.Schema {
	if first == nil {
		return second
	}
	return &jsonschema.Schema{Description: first.Description + " " + second.Description, AnyOf: []*jsonschema.Schema{first, second}}
}

func (k ownKey) schema(kind string) *jsonschema.Schema {
	item := schemaType(itemType(k.fallback.Type()))
	s := &jsonschema.Schema{Type: item}
	if k.fallback.Kind() == reflect.Slice {
		list := &jsonschema.Schema{Type: "array", MinItems: new(1), Items: &jsonschema.Schema{Type: item}}
		s = &jsonschema.Schema{AnyOf: []*jsonschema.Schema{s, list}}
	}
	s.Description = kind
	fallback := nodeOf(k.fallback)
	if fallback != nil {
		s.Description += fmt.Sprintf(" (%s)", fallback.JSON())
	}
	s.Description = strings.TrimSuffix(s.Description+": "+k.help, ": ")
	return s
}

// schemaType returns JSON Schema's name for a type, or "" if a key cannot have it.
func schemaType(t reflect.Type) string {
	names := map[reflect.Kind]string{reflect.Bool: "boolean", reflect.Int: "integer", reflect.Float64: "number", reflect.String: "string"}
	return names[t.Kind()]
}
