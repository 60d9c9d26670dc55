package engine

import (
	"slices"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/model"
	sets "github.com/lbsim/lbsim/internal/pool"
)

// label is what the jobs of one arrival have in common.
type label struct{ sender, class, key int32 }

// labeller gives each arrival its class and its key. They are drawn from streams of their
// own, or read from a trace.
type labeller struct {
	classes                       *sets.Drawer // nil without classes
	keyRand                       *dist.Stream // nil without keys
	keysUpTo                      []float64
	recordedClasses, recordedKeys []int32 // not yet read
}

func newLabeller(c *core) labeller {
	m := c.m
	var l labeller
	if m.Classes != nil {
		l.classes = sets.NewDrawer(m.Layout(), m.ClassesUpTo, c.stream(dist.Classes))
	}
	if m.Features.Has(model.HasKeys) {
		l.keyRand, l.keysUpTo = c.stream(dist.Keys), m.KeysUpTo()
	}
	if trace := m.Arrivals.Trace; trace != nil {
		l.recordedClasses, l.recordedKeys = trace.Classes, trace.Keys
	}
	return l
}

func (l *labeller) next() (class, key int32) {
	switch {
	case l.recordedClasses != nil:
		class, l.recordedClasses = l.recordedClasses[0], l.recordedClasses[1:]
	case l.classes != nil:
		class = int32(l.classes.Class())
	}
	switch {
	case l.recordedKeys != nil:
		key, l.recordedKeys = l.recordedKeys[0], l.recordedKeys[1:]
	case l.keyRand != nil:
		drawn, _ := slices.BinarySearch(l.keysUpTo, l.keyRand.Float64())
		key = int32(drawn)
	}
	return class, key
}
