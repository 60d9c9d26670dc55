package scenario

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/suggest"
	"github.com/lbsim/lbsim/internal/units"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/tree"
)

// reading is the decoding of one case. After the first error every value reads as
// zero, so that decoders need no checks of their own.
type reading struct {
	file       *File
	digests    []string
	notices    result.Notices // for the case's result
	ownPolicy  policy.Policy  // set if the policy is of a user's kind
	trace      *data          // set if the arrivals are a trace
	params     formula.Params
	inSeconds  bool // some time has a unit
	usedParams []string
	err        error
}

func (r *reading) tell(n result.Notice) { r.notices = append(r.notices, n) }

// value is a place in the scenario, which may be absent.
type value struct {
	*reading
	node, parent *tree.Node
	name, path   string
}

func (v value) present() bool { return v.node != nil && v.node.Kind != tree.Null }

func (v value) is(kind tree.Kind) bool { return v.node != nil && v.node.Kind == kind }

func (v value) fail(format string, args ...any) {
	if v.err == nil {
		v.err = fault.At(v.path, format, args...)
	}
}

func (v value) key(name string) value {
	return value{v.reading, v.node.Child(name), v.node, name, strings.TrimPrefix(v.path+"."+name, ".")}
}

// or gives an absent value a default, and writes it into the scenario.
func (v value) or(fallback string) value {
	if !v.present() && v.parent != nil && v.parent.Kind == tree.Map {
		if v.node = (&tree.Node{Kind: tree.Plain, Value: fallback}); fallback == "{}" {
			v.node = &tree.Node{Kind: tree.Map}
		}
		v.parent.Put(v.name, v.node)
	}
	return v
}

// want reports whether the value has one of some kinds, and complains if not.
func (v value) want(what string, kinds ...tree.Kind) bool {
	switch {
	case !v.present():
		v.fail("is missing: it needs %s", what)
	case !slices.Contains(kinds, v.node.Kind):
		v.mistyped(what)
	}
	return v.err == nil
}

func (v value) mistyped(what string) { v.fail("must be %s, not %.60s", what, v.node.JSON()) }

// only checks that the value is a map with no keys but these.
func (v value) only(known ...string) {
	if !v.want("a map, with keys among "+strings.Join(known, ", "), tree.Map) {
		return
	}
	for _, name := range v.node.Keys {
		if !slices.Contains(known, name) {
			v.key(name).fail("is not a key here; %s", suggest.Hint(name, known))
		}
	}
}

// oneOf returns the one key of several that the map has.
func (v value) oneOf(names ...string) string {
	given := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !v.key(name).present() })
	if len(given) == 1 {
		return given[0]
	}
	if len(given) == 0 {
		v.fail("needs one of %s", strings.Join(names, ", "))
	} else {
		v.key(given[1]).fail("cannot go with %s: give only one of %s", given[0], strings.Join(names, ", "))
	}
	return ""
}

// length returns that of a list, which must not be empty.
func (v value) length() int {
	if !v.want("a list", tree.List) {
		return 0
	}
	if len(v.node.Items) == 0 {
		v.fail("is an empty list")
	}
	return len(v.node.Items)
}

// entries returns the values of a map with keys of the user's choice.
func (v value) entries(what string) []value {
	if !v.want(what, tree.Map) {
		return nil
	}
	if len(v.node.Keys) == 0 {
		v.mistyped(what)
	}
	entries := make([]value, len(v.node.Keys))
	for i, name := range v.node.Keys {
		entries[i] = value{reading: v.reading, node: v.node.Items[i], name: name, path: v.path + "." + name}
	}
	return entries
}

// each reads the items of a list, up to the first error.
func each[T any](v value, read func(value) T) []T {
	var out []T
	for i, n := 0, v.length(); i < n && v.err == nil; i++ {
		out = append(out, read(value{reading: v.reading, node: v.node.Items[i], path: v.path + "." + strconv.Itoa(i)}))
	}
	return out
}

// oneOrEach reads a list, or a lone value as a list of one.
func oneOrEach[T any](v value, read func(value) T) []T {
	if v.is(tree.List) {
		return each(v, read)
	}
	return []T{read(v)}
}

func (v value) text() string {
	if !v.want("text", tree.Plain, tree.Text) {
		return ""
	}
	v.node.Kind = tree.Text
	return v.node.Value
}

func (v value) choice(known ...string) string {
	if !v.want("one of "+strings.Join(known, ", "), tree.Plain, tree.Text) {
		return ""
	}
	if !slices.Contains(known, v.node.Value) {
		v.fail("%.60q is not known; %s", v.node.Value, suggest.Hint(strings.TrimSpace(v.node.Value), known))
	}
	return v.node.Value
}

func (v value) flag() bool {
	if !v.want("true or false", tree.Plain) {
		return false
	}
	word := strings.ToLower(v.node.Value)
	if word != "true" && word != "false" {
		v.mistyped("true or false")
	}
	return word == "true"
}

func (v value) numberThat(what string, holds func(float64) bool) float64 {
	if !v.want(what, tree.Plain, tree.Text) {
		return 0
	}
	x, ok := v.node.Number()
	v.node.Kind = tree.Plain
	if !ok {
		if _, hasUnit := units.Seconds(v.node.Value); hasUnit {
			v.fail("must be %s, not %.60s: %w", what, v.node.JSON(), units.ErrNoTime)
		}
	}
	if !ok || !holds(x) {
		v.mistyped(what)
		return 0
	}
	return x
}

func (v value) number() float64 { return v.numberThat("a number", func(float64) bool { return true }) }

func isPositive(x float64) bool { return x > 0 }

func (v value) positive() float64 { return v.numberThat("a number above 0", isPositive) }

func isNotNegative(x float64) bool { return x >= 0 }

func (v value) notNegative() float64 { return v.numberThat("a number, 0 or more", isNotNegative) }

func (v value) whole(least int) int {
	x := v.numberThat("a whole number, "+strconv.Itoa(least)+" or more", func(x float64) bool { return x == math.Trunc(x) && x >= float64(least) })
	if x > 1e18 {
		v.fail("%g is over the limit of 1e18", x)
		return 0
	}
	return int(x)
}

func (v value) count() int { return v.whole(1) }

// optional reads a value that is present, and gives zero otherwise.
func optional[T any](v value, read func(value) T) (zero T) {
	if !v.present() {
		return zero
	}
	return read(v)
}
