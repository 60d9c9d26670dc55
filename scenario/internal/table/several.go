package table

import (
	"errors"
	"fmt"
)

// Counted reports whether the times were numbers.
func (c *Clock) Counted() bool { return c.kind == counted }

// After returns the nanoseconds from the origin of another file's clock to this one's.
func (c *Clock) After(first *Clock) (float64, error) {
	switch {
	case c.kind != first.kind:
		return 0, fmt.Errorf("each of its times is %s, but the first file has %s, so their order is not known", c.kind, first.kind)
	case c.kind != counted && c.kind.reach != dated:
		return 0, errors.New("its times have no whole date, so the order of the files is not known: join them into one, the oldest first")
	}
	seconds, nanoseconds := c.Origin()
	firstSeconds, firstNanoseconds := first.Origin()
	return float64(seconds-firstSeconds)*1e9 + float64(nanoseconds-firstNanoseconds), nil
}
