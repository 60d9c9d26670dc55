package safefile

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAbandonLeavesOnlyWhatWasThere(t *testing.T) {
	t.Cleanup(func() { unfinished.abandoned = false })
	dir := t.TempDir()
	path := filepath.Join(dir, "result")
	require.NoError(t, Replace(path, []byte("old")))
	count := func() int {
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		return len(entries)
	}
	err := Write(path, func(w io.Writer) error {
		assert.Equal(t, 2, count())
		Abandon()
		assert.Equal(t, 1, count())
		_, err := io.WriteString(w, "new")
		return err
	})
	require.Error(t, err)
	require.ErrorContains(t, Replace(path, []byte("new")), "ending")
	kept, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "old", string(kept))
}
