package scenario_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/policy"
)

func TestNoPartOfAnExpressionIsDropped(t *testing.T) {
	for text, want := range map[string]string{
		"x // 2":        "has //, which is no operator here: to divide and round down, write floor(a / b)",
		"x /* 2 */ + 1": "has /*",
		"x # + 1":       "has #",
		"x ?? 2":        "has ??",
		"x > 1 ?: 2":    "has ?:",
		"min(x, 1,000)": "has 1,000",
		"x; 2":          "is not arithmetic",
		"let y = 2; x":  "is not arithmetic",
		"x 2":           "not a valid expression",
		"round(x, 2)":   "not a valid expression",
		"log(x, 2)":     "not a valid expression",
		"x ? 1 : 2":     "not a valid expression",
	} {
		_, err := read(farm, "policy={kind: cbs, cost: '"+text+"'}")
		assert.ErrorContains(t, err, want, text)
	}
	for text, want := range map[string]float64{
		"1 < x < 9 ? 1 : 0": 1, "1 < x < 5 ? 1 : 0": 0, "2 < x % 4 < 4 ? 1 : 0": 1, "-x^2": -49, "2^3^2": 512, "010 + x": 17, "max(x,0.5)": 7,
	} {
		cost := mustRead(t, farm, "policy={kind: cbs, cost: '"+text+"'}").System.Policy.(policy.CBS).Costs[0]
		assert.InDelta(t, want, cost(7, 2), 1e-12, text)
	}
}

func TestEmptyDocumentsHideNothing(t *testing.T) {
	for _, empty := range []string{"---\n---\n", "---\n# nothing\n---\n", "---\n...\n---\n"} {
		assert.Equal(t, 10, mustRead(t, empty+farm).System.Servers(), empty)
		assert.Equal(t, 10, mustRead(t, farm+empty).System.Servers(), empty)
		_, err := read(farm + empty + "buffer: 3\n")
		require.ErrorContains(t, err, "a second document", empty)
		_, err = read(farm + "run: {seed:2}\n" + empty + "buffer: 3\n")
		require.Error(t, err, empty)
	}
}

func TestLibertiesWithYAML(t *testing.T) {
	const head = "servers: 10\narrivals: {load: 0.5}\n"
	for _, text := range []string{
		head + "policy: {kind: sq, d:3}",
		head + "policy: {kind: sq, d: 3}# three",
		head + "policy: {<<: &a {d:3}, kind: 'sq'}\nname: |\n  a\nsweep: {buffer:[5]}",
		head + "policy: {kind: sq, d: 3} # caf\xe9",
		head + "policy: {kind: sq, d: 3} # a\u2028b: 1",
		"# a comment\n%YAML 1.2\n---\n" + head + "policy: {kind: sq, d: 3}",
	} {
		assert.Equal(t, policy.SQ{D: 3}, mustRead(t, text).System.Policy, text)
	}
	cost := mustRead(t, head+"policy: {kind: cbs, cost: x > 5 ? 3 : 0}").System.Policy.(policy.CBS).Costs[0]
	assert.InDelta(t, 3, cost(7, 1), 0)

	for text, want := range map[string]string{
		head + "policy: {kind: sq, d:3}\nbuffer: few": "line 4: buffer",
		farm + "run:\n\tseed: 2":                      "line 5: this is not valid YAML: found character that cannot start any token (indent with spaces",
		farm + "buffer: !five":                        `line 4: "!five" has no meaning here`,
		farm + "name: &a [*a]":                        "line 4: the alias *a has no anchor before it",
	} {
		_, err := read(text)
		assert.ErrorContains(t, err, want)
	}
}
