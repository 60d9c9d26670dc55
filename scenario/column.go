package scenario

import (
	"fmt"
	"runtime/debug"

	"github.com/lbsim/lbsim/internal/limit"
)

const blockLength = 1 << 14

// column collects numbers in blocks, so that a long one is never held twice while it grows.
type column[T int32 | float64 | bool] struct {
	blocks [][]T
	length int
}

// open returns the last block, with room for a number.
func (c *column[T]) open() *[]T {
	if last := len(c.blocks) - 1; last < 0 || len(c.blocks[last]) == cap(c.blocks[last]) {
		c.blocks = append(c.blocks, make([]T, 0, blockLength))
	}
	return &c.blocks[len(c.blocks)-1]
}

func (c *column[T]) add(x T) error {
	c.addIf(true, x)
	if c.length > limit.Rows {
		return fmt.Errorf("it has more rows than the limit of %d", limit.Rows)
	}
	return nil
}

// addIf adds a number, whatever the limit, if the trace has the column.
func (c *column[T]) addIf(has bool, x T) {
	if has {
		last := c.open()
		*last = append(*last, x)
		c.length++
	}
}

// hold makes some numbers the column, with no copy.
func (c *column[T]) hold(values []T) { c.blocks, c.length = [][]T{values}, len(values) }

// extend adds a copy of another column's numbers, whatever the limit.
func (c *column[T]) extend(other *column[T]) {
	for _, values := range other.blocks {
		for len(values) > 0 {
			last := c.open()
			n := min(len(values), cap(*last)-len(*last))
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
	if all := c.blocks[0]; cap(all) == c.length && len(c.blocks) == 1 {
		*c = column[T]{}
		return all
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
