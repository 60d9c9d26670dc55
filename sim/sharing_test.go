package sim

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/share"
)

// oneEntry is a store that has the same work under every key.
type oneEntry string

func (e oneEntry) Load(string) (json.RawMessage, bool) { return []byte(e), true }
func (oneEntry) Save(string, json.RawMessage) error    { return nil }

func TestStoredWorkThatLacksAFieldIsDoneAgain(t *testing.T) {
	type work struct{ Span, Wait float64 }
	for stored, want := range map[oneEntry]work{`{"Span":1,"Wait":0}`: {1, 0}, `{"Span":1}`: {2, 3}} {
		got, err := loadOrDo(share.Run{Store: stored}, "key", func() (work, bool, error) { return work{2, 3}, true, nil })
		require.NoError(t, err)
		assert.Equal(t, want, got, stored)
	}
}
