package tree

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestWhatIsNearlyYAMLIsRead(t *testing.T) {
	for text, want := range map[string]string{
		"{kind:sq,d :2,größe:-1}":                   `{"kind":"sq","d":2,"größe":-1}`,
		"a: {k:{m:2},l:[1,{n:3}]}#c":                `{"a":{"k":{"m":2},"l":[1,{"n":3}]}}`,
		"- {a:2}\n- b: &x {c:3,\n # {\n d:4}\n- *x": `[{"a":2},{"b":{"c":3,"d":4}},{"c":3,"d":4}]`,
		"{cost: x > 5 ? 1 : 0, d: 2} # why?":        `{"cost":"x > 5 ? 1 : 0","d":2}`,
		"{cost: [x>5?1:0, x], name: Bob's: one}":    `{"cost":["x>5?1:0","x"],"name":"Bob's: one"}`,
		"{d:2} # â\u0080\u0094 a\u2028b: 1":         `{"d":2}`,
		// What is right stays as it is, beside what is mended.
		`{d:2, at: 08:00, in: [a:b], s: "{a:b}?", t: 'it''s, x:y'}`: `{"d":2,"at":"08:00","in":["a:b"],"s":"{a:b}?","t":"it's, x:y"}`,
		"a: |\n  {b:2}\n\n  {c:3}\nd: {e:1}":                        `{"a":"{b:2}\n\n{c:3}","d":{"e":1}}`,
		"a: 'x\n  {b:2}'\nc: y {b:2}\nd: {e:1}":                     `{"a":"x {b:2}","c":"y {b:2}","d":{"e":1}}`,
	} {
		n, err := Parse([]byte(text))
		require.NoError(t, err, text)
		assert.Equal(t, want, string(n.JSON()), text)
	}
}

func TestMendingKeepsEveryLine(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"a", ":", ": ", "{", "}", "[", "]", ",", "\n", " ", "#", "'", `"`, `\`, "?", "|", "- ", "&", "\xff"})
	rapid.Check(t, func(t *rapid.T) {
		text := "a: {" + strings.Join(rapid.SliceOf(pieces).Draw(t, "pieces"), "") + "\nlast"
		before, _, _ := strings.Cut(mend(text), "last")
		assert.Equal(t, strings.Count(text, "\n"), strings.Count(before, "\n"))
	})
}
