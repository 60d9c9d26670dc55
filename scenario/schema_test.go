package scenario_test

import (
	"bytes"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/scenario"
)

// samples are valid scenarios that between them use every key.
func samples(t testing.TB) []string {
	t.Helper()
	data, err := os.ReadFile("testdata/every-key.yaml")
	require.NoError(t, err)
	texts := strings.Split(string(data), "---\n")
	for _, e := range scenario.Examples() {
		texts = append(texts, e.Text)
	}
	return texts
}

// inSchema returns a check of a scenario against the schema.
func inSchema(t *testing.T) func(text []byte) error {
	t.Helper()
	var schema jsonschema.Schema
	require.NoError(t, json.Unmarshal(builtInSchema(t), &schema))
	resolved, err := schema.Resolve(nil)
	require.NoError(t, err)
	return func(text []byte) error {
		var document map[string]any
		require.NoError(t, json.Unmarshal(text, &document))
		return resolved.Validate(document)
	}
}

func TestSchemaAndReaderHaveTheSameKeys(t *testing.T) {
	var schema jsonschema.Schema
	require.NoError(t, json.Unmarshal(builtInSchema(t), &schema))
	valid := inSchema(t)
	var all bytes.Buffer
	for _, text := range samples(t) {
		file, err := scenario.Read(strings.NewReader(text), "testdata/f.yaml")
		require.NoError(t, err)
		for i := range file.Len() {
			c, err := file.Case(i)
			require.NoError(t, err)
			require.NoError(t, valid(c.JSON), string(c.JSON))
			all.Write(c.JSON)
		}
		whole, err := file.JSON()
		require.NoError(t, err)
		require.NoError(t, valid(whole))
		all.Write(whole)
		again, err := scenario.Read(bytes.NewReader(whole), "another/folder/f.json")
		require.NoError(t, err)
		_, err = again.Case(again.Len() - 1)
		require.NoError(t, err)
	}
	var walk func(s *jsonschema.Schema)
	walk = func(s *jsonschema.Schema) {
		for key, inner := range s.Properties {
			assert.True(t, bytes.Contains(all.Bytes(), []byte(`"`+key+`":`)), "no sample has the key %s", key)
			walk(inner)
		}
		if s.Items != nil {
			walk(s.Items)
		}
	}
	walk(&schema)
	walk(schema.Defs["distribution"])
	assert.Error(t, valid([]byte(`{"servers": 2.5}`)))
	assert.Error(t, valid([]byte(`{"polcy": {}}`)))
}

func FuzzScenario(f *testing.F) {
	for _, text := range samples(f) {
		f.Add(text)
	}
	f.Add(`{"servers": 3, "arrivals": {"rate": 1e0}, "policy": {"kind": "cbs", "cost": "x > 1 ? log(x) : x % 2"}}`)
	f.Add("servers: [&a {count: 2}, {<<: *a, speed: 4}]\narrivals:\n  load: 0.5\npolicy:\n  kind: 'jsq'\nname: |\n  two\n")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "file") && strings.ContainsAny(text, `/\`) {
			return // it must read no file outside testdata
		}
		file, err := scenario.Read(strings.NewReader(text), "testdata/f.yaml")
		if err != nil {
			return
		}
		c, err := file.Case(file.Len() - 1)
		if err != nil {
			return
		}
		file, err = scenario.Read(bytes.NewReader(c.JSON), "testdata/f.yaml")
		require.NoError(t, err)
		again, err := file.Case(0)
		require.NoError(t, err)
		require.JSONEq(t, string(c.JSON), string(again.JSON))
	})
}

func builtInSchema(t *testing.T) []byte {
	t.Helper()
	schema, err := scenario.Reader{}.Schema()
	require.NoError(t, err)
	return []byte(schema)
}
