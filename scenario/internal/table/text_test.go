package table

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestZstdIsReadWholeOrNotAtAll(t *testing.T) {
	want := strings.Repeat("a line\n", window/4)
	packer, err := zstd.NewWriter(nil)
	require.NoError(t, err)
	packed := packer.EncodeAll([]byte(want), packer.EncodeAll([]byte(want), nil))
	read := func(file []byte) ([]byte, error) {
		text, err := Text(bytes.NewReader(file))
		require.NoError(t, err)
		return io.ReadAll(text)
	}
	got, err := read(packed)
	require.NoError(t, err)
	assert.Equal(t, want+want, string(got))
	for _, length := range []int{20, len(packed) - 3} {
		_, err = read(packed[:length])
		assert.ErrorIs(t, err, io.ErrUnexpectedEOF, length)
	}
}
