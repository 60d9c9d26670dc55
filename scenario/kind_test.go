package scenario_test

import (
	"encoding/json"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/scenario"
)

// Sticky stands for a policy of your own.
type Sticky struct {
	policy.Random
	Stay float64 `key:"stay" help:"The chance of the same server again."`
}

func ExampleReader() {
	reader := scenario.Reader{Kinds: []scenario.Kind{{Name: "sticky", Defaults: Sticky{Stay: 0.5}}}}
	for _, keys := range []string{"", "stay: 0.9", "sty: 0.9"} {
		text := "servers: 10\narrivals: {load: 0.5}\npolicy: {kind: sticky, " + keys + "}"
		file, err := reader.Read(strings.NewReader(text), "farm.yaml")
		if err != nil {
			log.Fatal(err)
		}
		c, err := file.Case(0)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println(c.System.Policy.(Sticky).Stay)
	}
	// Output:
	// 0.5
	// 0.9
	// farm.yaml, line 3: policy.sty: is not a key here; did you mean "stay"?
}

type everyType struct {
	policy.Random
	D       float64   `key:"d"` // a built-in kind has this key too, as an integer
	Count   int       `key:"count" help:"How many."`
	On      bool      `key:"on"`
	Mode    string    `key:"mode"`
	Weights []float64 `key:"weights"`
	Names   []string  `key:"names"`
	Limit   float64   `key:"limit"`
	private int
}

func defaults() *everyType {
	return &everyType{D: 1.5, Count: -2, On: true, Mode: "1", Weights: []float64{1, 2}, Limit: math.Inf(1), private: 7}
}

func ownReader(p policy.Policy) scenario.Reader {
	return scenario.Reader{Kinds: []scenario.Kind{{Name: "mine", Defaults: p}}}
}

func ownCase(reader scenario.Reader, rest string, number int, sets ...string) (*scenario.Case, error) {
	file, err := reader.Read(strings.NewReader("servers: 4\narrivals: {load: 0.5}\n"+rest), "f", sets...)
	if err != nil {
		return nil, err
	}
	return file.Case(number)
}

func TestOwnKeysAreReadSetSweptAndWrittenBack(t *testing.T) {
	original := defaults()
	reader := ownReader(original)
	c, err := ownCase(reader, "policy: {kind: mine}", 0)
	require.NoError(t, err)
	assert.Equal(t, defaults(), c.System.Policy)
	assert.Contains(t, string(c.JSON), `"policy":{"kind":"mine","d":1.5,"count":-2,"on":true,"mode":"1","weights":[1,2]}`)

	c, err = ownCase(reader, "policy: {kind: mine, on: false, weights: 3, names: [a, 2]}\nsweep: {policy.count: [0, 1e3]}", 1, "policy.limit=9")
	require.NoError(t, err)
	want := &everyType{D: 1.5, Count: 1000, Mode: "1", Weights: []float64{3}, Names: []string{"a", "2"}, Limit: 9, private: 7}
	assert.Equal(t, want, c.System.Policy)
	assert.Equal(t, defaults(), original, "a case changes only its own copy")

	file, err := reader.Read(strings.NewReader(string(c.JSON)), "again")
	require.NoError(t, err)
	again, err := file.Case(0)
	require.NoError(t, err)
	assert.Equal(t, want, again.System.Policy)

	text, err := reader.Schema()
	require.NoError(t, err)
	assert.Contains(t, text, "mine (-2): How many.")
	var schema jsonschema.Schema
	require.NoError(t, json.Unmarshal([]byte(text), &schema))
	resolved, err := schema.Resolve(nil)
	require.NoError(t, err)
	var document map[string]any
	require.NoError(t, json.Unmarshal(c.JSON, &document))
	assert.NoError(t, resolved.Validate(document))
	document["policy"] = map[string]any{"kind": "mine", "count": 0.5}
	assert.Error(t, resolved.Validate(document))
}

func TestBadOwnKeysAreRefusedWithTheirLine(t *testing.T) {
	for keys, want := range map[string]string{
		"kind: mien":                 `f, line 4: policy.kind: "mien" is not known; did you mean "mine"?`,
		"count: 1":                   "policy.kind: is missing",
		"kind: sq\n  count: 1":       "f, line 5: policy.count: is not a key here",
		"kind: mine\n  cuont: 1":     `f, line 5: policy.cuont: is not a key here; did you mean "count"?`,
		"kind: mine\n  count: 2.5":   "f, line 5: policy.count: must be a whole number, not 2.5",
		"kind: mine\n  count: 1e17":  "f, line 5: policy.count: must be a whole number",
		"kind: mine\n  on: 1":        "f, line 5: policy.on: must be true or false",
		"kind: mine\n  weights: [a]": "f, line 5: policy.weights.0: must be a number",
		"kind: mine\n  mode: {a: 1}": "f, line 5: policy.mode: must be text",
	} {
		_, err := ownCase(ownReader(defaults()), "policy:\n  "+keys, 0)
		assert.ErrorContains(t, err, want)
	}
}

func TestBadKindsAreRefused(t *testing.T) {
	type (
		taken struct {
			policy.Random
			A int `key:"kind"`
		}
		dotted struct {
			policy.Random
			A int `key:"a.b"`
		}
		unexported struct {
			policy.Random
			a int `key:"a"`
		}
		mapped struct {
			policy.Random
			A map[int]int `key:"a"`
		}
		embedding struct{ Sticky }
	)
	good := scenario.Kind{Name: "mine", Defaults: Sticky{}}
	for want, kinds := range map[string][]scenario.Kind{
		"a built-in policy has that name": {{Name: "hash", Defaults: Sticky{}}},
		"given twice":                     {good, good},
		"its name must begin":             {{Defaults: Sticky{}}},
		"Defaults is nil":                 {{Name: "mine", Defaults: (*Sticky)(nil)}},
		"its Defaults is nil":             {{Name: "mine"}},
		"is taken":                        ownReader(taken{}).Kinds,
		"of the field A must begin":       ownReader(dotted{}).Kinds,
		"needs an exported field":         ownReader(unexported{a: 1}).Kinds,
		"not map[int]int":                 ownReader(mapped{}).Kinds,
		"not of an embedded struct":       ownReader(embedding{}).Kinds,
	} {
		_, err := ownCase(scenario.Reader{Kinds: kinds}, "policy: {kind: jsq}", 0)
		assert.ErrorContains(t, err, want)
		_, err = scenario.Reader{Kinds: kinds}.Schema()
		assert.ErrorContains(t, err, want)
	}
}

func TestFingerprintCoversFieldsThatAreNotKeys(t *testing.T) {
	fingerprint := func(private int) string {
		c, err := ownCase(ownReader(everyType{private: private}), "policy: {kind: mine}", 0)
		require.NoError(t, err)
		return c.Fingerprint()
	}
	first := fingerprint(1)
	assert.Equal(t, first, fingerprint(1))
	assert.NotEqual(t, first, fingerprint(2))
}
