package optional_test

import (
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/internal/optional"
)

type (
	wrongTypes struct{}
	onPointer  struct{}
)

func (wrongTypes) Close() {}

func (*onPointer) Close() error { return nil }

func TestOnlyNearMissesAreErrors(t *testing.T) {
	for _, fine := range []any{nil, 3, struct{}{}, &onPointer{}} {
		assert.NoError(t, optional.Check[io.Closer](fine))
	}
	assert.ErrorContains(t, optional.Check[io.Closer](wrongTypes{}), "io.Closer needs Close() error")
	assert.ErrorContains(t, optional.Check[io.Closer](onPointer{}), "use a pointer")
	assert.ErrorContains(t, optional.Check[io.ReadCloser](&onPointer{}), "also needs Read([]uint8) (int, error)")
}
