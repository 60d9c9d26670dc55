package core

import (
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	sets "github.com/lbsim/lbsim/internal/pool"
)

// Label is what the jobs of one arrival have in common.
type Label struct{ Sender, Class, Key int32 }

// Labeller gives each arrival its class and its key. They are drawn from streams of their
// own, or read from a trace.
type Labeller struct {
	inUse                         bool
	Classes                       *sets.Drawer // nil without classes
	KeyRand                       *dist.Stream // nil without keys
	keysUpTo                      []float64
	recordedClasses, recordedKeys []int32 // not yet read
}

// NewLabeller starts at the first job.
func NewLabeller(c *Core) Labeller {
	m := c.Model
	l := Labeller{inUse: m.Features.Has(model.Classes, model.HasKeys)}
	if m.Classes != nil {
		l.Classes = sets.NewDrawer(m.Layout(), m.ClassesUpTo, c.Stream(dist.Classes))
	}
	if m.Features.Has(model.HasKeys) {
		l.KeyRand, l.keysUpTo = c.Stream(dist.Keys), m.KeysUpTo()
	}
	if trace := m.Arrivals.Trace; trace != nil {
		l.recordedClasses, l.recordedKeys = trace.Classes, trace.Keys
	}
	return l
}

// Next returns the labels of the next arrival.
func (l *Labeller) Next() (class, key int32) {
	if l.inUse {
		class, key = l.draw()
	}
	return class, key
}

func (l *Labeller) draw() (class, key int32) {
	switch {
	case l.recordedClasses != nil:
		class, l.recordedClasses = l.recordedClasses[0], l.recordedClasses[1:]
	case l.Classes != nil:
		class = int32(l.Classes.Class())
	}
	switch {
	case l.recordedKeys != nil:
		key, l.recordedKeys = l.recordedKeys[0], l.recordedKeys[1:]
	case l.KeyRand != nil:
		drawn, _ := slices.BinarySearch(l.keysUpTo, l.KeyRand.Float64())
		key = int32(drawn)
	}
	return class, key
}
