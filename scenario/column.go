package scenario

import (
	"fmt"
	"runtime/debug"

	"github.com/lbsim/lbsim/internal/limit"
)

const blockLength = 1 << 14

// column collects numbers in blocks, so that a long one is never held twice while it grows.
type column[T int32 | float64] struct {
	blocks [][]T
	length int
}

// open returns the last block, with room for a number.
func (c *column[T]) open() *[]T {
	if c.length == len(c.blocks)*blockLength {
		c.blocks = append(c.blocks, make([]T, 0, blockLength))
	}
	return &c.blocks[len(c.blocks)-1]
}

func (c *column[T]) add(x T) error {
	last := c.open()
	*last = append(*last, x)
	c.length++
	if c.length > limit.Rows {
		return fmt.Errorf("it has more rows than the limit of %d", limit.Rows)
	}
	return nil
}

// extend adds a copy of another column's numbers, whatever the limit.
func (c *column[T]) extend(other *column[T]) {
	for _, values := range other.blocks {
		for len(values) > 0 {
			last := c.open()
			n := min(len(values), blockLength-len(*last))
			*last = append(*last, values[:n]...)
			values, c.length = values[n:], c.length+n
		}
	}
}

// reset empties the column, and keeps a block for what comes next.
func (c *column[T]) reset() {
	if c.length > 0 {
		c.blocks, c.length = [][]T{c.blocks[0][:0]}, 0
	}
}

// take returns the numbers, or nil if there are none, and empties the column.
func (c *column[T]) take() []T {
	if c.length == 0 {
		return nil
	}
	if c.length > 1<<22 {
		// Reading leaves about as much garbage as data, in gaps too small for the copy.
		debug.FreeOSMemory()
	}
	all := make([]T, 0, c.length)
	for _, block := range c.blocks {
		all = append(all, block...)
	}
	*c = column[T]{}
	return all
}
