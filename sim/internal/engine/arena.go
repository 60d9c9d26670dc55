package engine

import "github.com/lbsim/lbsim/sim/internal/lists"

// arena holds records by number and reuses those that are released, so that a run
// stops allocating once it has seen its largest backlog. Number 0 means none.
type arena[T any] struct {
	items []T
	free  []int32
}

func (a *arena[T]) take(value T) int32 {
	if n := len(a.free); n > 0 {
		id := a.free[n-1]
		a.free, a.items[id] = a.free[:n-1], value
		return id
	}
	a.items = append(lists.Extend(a.items, 1), value)
	return int32(len(a.items) - 1)
}

func (a *arena[T]) release(id int32) { a.free = append(a.free, id) }
