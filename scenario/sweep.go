package scenario

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/tree"
)

// axis is one swept key.
type axis struct {
	key    string
	values *tree.Node
}

func (f *File) readSweep() error {
	sweep := value{reading: &reading{}, node: f.root}.key("sweep")
	if sweep.present() && (!sweep.is(tree.Map) || len(sweep.node.Keys) > 0) {
		cases := 1
		for _, entry := range sweep.entries("a map from key paths to lists of values") {
			cases *= max(1, entry.length())
			if cases > limit.Cases {
				return fault.At("sweep", "has more cases than the limit of %d", limit.Cases)
			}
			if entry.name == "sweep" || strings.HasPrefix(entry.name, "sweep.") {
				entry.fail("a sweep cannot change itself")
			}
			for _, earlier := range f.axes {
				if strings.HasPrefix(earlier.key, entry.name+".") {
					entry.fail("would undo %s: list it first", earlier.key)
				}
			}
			f.axes = append(f.axes, axis{entry.name, entry.node})
		}
	}
	if sweep.err == nil {
		f.root.Put("sweep", nil)
	}
	return sweep.err
}

// Len returns the number of cases: 1, unless there is a sweep.
func (f *File) Len() int {
	n := 1
	for _, a := range f.axes {
		n *= len(a.values.Items)
	}
	return n
}

// Case returns a case by its number from 0. The last swept key varies fastest.
func (f *File) Case(number int) (*Case, error) {
	stride := f.Len()
	if number < 0 || number >= stride {
		return nil, fmt.Errorf("there is no case %d among %d", number, stride)
	}
	root := f.root.Clone()
	var settings result.Case
	for _, a := range f.axes {
		stride /= len(a.values.Items)
		chosen := a.values.Items[number/stride%len(a.values.Items)]
		if err := root.Set(strings.Split(a.key, "."), chosen); err != nil {
			return nil, fmt.Errorf("%s: sweep.%s: %w", place(f.name, a.values), a.key, err)
		}
		settings = append(settings, result.Setting{Key: a.key, Value: chosen.JSON()})
	}
	c, err := f.decode(root)
	if err != nil && f.setInSweep != nil {
		return nil, fmt.Errorf("%w (%s)", err, strings.Join(f.setInSweep, "; "))
	}
	if err != nil {
		return nil, err
	}
	c.Settings = settings
	return c, nil
}

// JSON returns the scenario with its defaults filled in, so that it can be run
// again. The parts that a sweep changes stay as they were written.
func (f *File) JSON() (json.RawMessage, error) {
	first, err := f.Case(0)
	if err != nil {
		return nil, err
	}
	if len(f.axes) == 0 {
		return first.JSON, nil
	}
	sweep := &tree.Node{Kind: tree.Map}
	for _, a := range f.axes {
		sweep.Put(a.key, a.values)
	}
	for _, section := range slices.Clone(first.root.Keys) {
		changed := func(a axis) bool {
			top, _, _ := strings.Cut(a.key, ".")
			// A trace or the classes may have sizes of their own.
			ownSizes := top == "arrivals" || top == "classes" && strings.Contains(a.key+string(a.values.JSON()), "size")
			preset := (top == "balancer" || top == "servers" && f.root.Child("balancer") != nil) && slices.Contains(presetKeys, section)
			return top == section || preset || ownSizes && section == "size"
		}
		if slices.ContainsFunc(f.axes, changed) {
			first.root.Put(section, f.root.Child(section))
		}
	}
	first.root.Put("sweep", sweep)
	return f.portable(first.root), nil
}
