package tree

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPastedSpacesAreSpaces(t *testing.T) {
	for _, text := range []string{"a:\n  b: [1, 2] # it's so\n  c: {d: it's, e: x's y}\n", `{"a": [1, 2], "b": null}`} {
		want, err := Parse([]byte(text))
		require.NoError(t, err)
		for _, odd := range []string{"\u00a0", "\u202f", "\u2003", "\u3000", "\u200b "} {
			got, err := Parse([]byte(strings.ReplaceAll(text, " ", odd)))
			require.NoError(t, err)
			assert.Equal(t, want, got, "%q", odd)
		}
	}
}

func TestAnOddSpaceInQuotesIsKept(t *testing.T) {
	got, err := Parse([]byte("[\"a\u00a0b\",\u00a0'a\u00a0b']"))
	require.NoError(t, err)
	assert.Equal(t, "a\u00a0b", got.Items[0].Value)
	assert.Equal(t, "a\u00a0b", got.Items[1].Value)
}
