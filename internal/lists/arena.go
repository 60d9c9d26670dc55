package lists

import "github.com/lbsim/lbsim/internal/huge"

// Arena holds records by number and reuses those that are released, so that a run
// stops allocating once it has seen its largest backlog. Number 0 means none.
type Arena[T any] struct {
	Items []T
	free  []int32
}

// Take returns the number of a record, which holds whatever it held when it was released.
func (a *Arena[T]) Take() int32 {
	if id := a.Reuse(); id != 0 {
		return id
	}
	a.Items = huge.Grow(a.Items, max(1, 2-len(a.Items)))
	return int32(len(a.Items) - 1)
}

// Reuse is Take if a record has been released, and else returns 0. Unlike Take it is inlined.
func (a *Arena[T]) Reuse() (id int32) {
	if last := len(a.free) - 1; last >= 0 {
		id, a.free = a.free[last], a.free[:last]
	}
	return id
}

// Put takes a record and fills it.
func (a *Arena[T]) Put(value T) int32 {
	id := a.Take()
	a.Items[id] = value
	return id
}

// Release gives a record back. It can be read until the next is taken.
func (a *Arena[T]) Release(id int32) { a.free = append(a.free, id) }

// InUse returns the records taken less those released.
func (a *Arena[T]) InUse() int { return max(0, len(a.Items)-1) - len(a.free) }
