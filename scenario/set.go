package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/scenario/internal/tree"
)

// change is one key.path=value.
type change struct {
	key   string
	value *tree.Node
}

// parseChange reads a change. Errors about its value will name the origin.
func parseChange(set, origin string) (change, error) {
	key, text, found := strings.Cut(set, "=")
	key = strings.TrimSpace(key)
	if !found || key == "" {
		return change{}, errors.New("write it as key.path=value")
	}
	value, err := tree.Parse([]byte(text))
	if err != nil {
		return change{}, err
	}
	return change{key, value.From(origin)}, nil
}

func (c change) origin() string { return c.value.Origin }

func (c change) ofSweep() bool { return c.key == "sweep" || strings.HasPrefix(c.key, "sweep.") }

func (c change) applyTo(root *tree.Node) error {
	if c.ofSweep() { // its keys are paths themselves
		return root.Set(strings.SplitN(c.key, ".", 2), c.value)
	}
	return root.Set(strings.Split(c.key, "."), c.value)
}

// applySets makes the changes of --set, so that the sweep undoes none of them.
func (f *File) applySets(sets []string) error {
	changes := make([]change, len(sets))
	for i, set := range sets {
		var err error
		if changes[i], err = parseChange(set, "--set "+set); err == nil && changes[i].ofSweep() {
			err = changes[i].applyTo(f.root)
		}
		if err != nil {
			return fmt.Errorf("--set %s: %w", set, err)
		}
	}
	for i, c := range changes {
		if c.ofSweep() {
			continue
		}
		if err := f.applyUnderSweep(c, changes[i+1:]); err != nil {
			return fmt.Errorf("%s: %w", c.origin(), err)
		}
	}
	return nil
}

// applyUnderSweep ends the sweep of each key that the change gives a value, and makes the
// change in each swept value that it is a part of.
func (f *File) applyUnderSweep(c change, later []change) error {
	sweep := f.root.Child("sweep")
	if sweep == nil || sweep.Kind != tree.Map {
		return c.applyTo(f.root)
	}
	inside := false
	for _, key := range slices.Clone(sweep.Keys) {
		values := sweep.Child(key)
		rest, isPart := strings.CutPrefix(c.key, key+".")
		switch {
		case values.Kind != tree.List: // readSweep refuses it
		case isPart:
			if err := setInEach(values, strings.Split(rest, "."), c.value); err != nil {
				return fmt.Errorf("sweep.%s would undo it, since %w", key, err)
			}
			inside = true
			f.setInSweep = append(f.setInSweep, fmt.Sprintf("%s changes each value of sweep.%s", c.origin(), key))
		case !c.settles(key):
		case slices.ContainsFunc(later, func(l change) bool { return l.origin() == values.Origin }):
			return fmt.Errorf("sweep.%s, from %s, would undo it: give only one of them", key, values.Origin)
		default:
			sweep.Put(key, nil)
		}
	}
	if inside {
		return nil
	}
	return c.applyTo(f.root)
}

// settles reports whether the change gives a key its value, or does away with it.
func (c change) settles(key string) bool {
	rest, below := strings.CutPrefix(key, c.key+".")
	if !below {
		return key == c.key
	}
	node := c.value
	for name := range strings.SplitSeq(rest, ".") {
		if node.Kind != tree.Map && node.Kind != tree.List {
			return true
		}
		if node = node.Child(name); node == nil {
			return false
		}
	}
	return true
}

// setInEach changes each of a swept key's values. A null removes the key from those that have
// it. If none has, it is left for the reader to see, since it may be misspelt.
func setInEach(values *tree.Node, path []string, value *tree.Node) error {
	has := func(n *tree.Node) bool {
		for _, name := range path {
			n = n.Child(name)
		}
		return n != nil
	}
	removes, anyHas := value.Kind == tree.Null, slices.ContainsFunc(values.Items, has)
	for i, item := range values.Items {
		if removes && !has(item) && (anyHas || item.Kind != tree.Map) {
			continue
		}
		changed := item.Clone()
		if changed.Kind == tree.Null {
			changed.Kind = tree.Map
		}
		if changed.Set(path, value) != nil {
			return fmt.Errorf("its value %.60s has no place for %s", item.JSON(), strings.Join(path, "."))
		}
		values.Items[i] = changed
	}
	return nil
}
