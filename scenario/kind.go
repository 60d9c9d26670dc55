package scenario

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/scenario/internal/tree"
)

// Kind lets a scenario name a policy of your own, as in
// "policy: {kind: second-chance, threshold: 3}". Hand it to a [Reader].
type Kind struct {
	// Name is the value of policy.kind. It cannot be that of a built-in policy.
	Name string
	// Defaults is the policy that a scenario gets if it gives no other key. If it is
	// a struct, or a pointer to one, each field with a "key" tag is a key:
	//
	//	Threshold int `key:"threshold" help:"The length that is too long."`
	//
	// Such a field is an exported bool, int, float64 or string, or a slice of one of
	// them. The "help" tag goes into the schema. Each case gets a shallow copy of the
	// struct, and its New method should refuse the values that make no sense.
	Defaults policy.Policy
	// Scaler, in place of Defaults, is a rule of autoscaling that autoscale.kind names. Its keys are found in the same way.
	Scaler policy.Scaler
	// Order, in place of both, is a discipline that the key discipline names.
	Order *policy.Order
}

// ownKind is a Kind that has been checked.
type ownKind struct {
	Kind
	keys []ownKey
}

// ownKey is a tagged field of a user's policy.
type ownKey struct {
	name, help string
	field      int
	fallback   reflect.Value
}

// plainName has no dot, comma or equals sign, which would break a path or a flow map.
var plainName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]*$`)

const plainNameRule = "must begin with a letter, and have only letters, digits, - and _"

func checkKinds(kinds []Kind) ([]ownKind, error) {
	var checked []ownKind
	for _, kind := range kinds {
		keys, err := keysOf(reflect.ValueOf(kind.Defaults), "kind")
		if kind.Scaler != nil {
			keys, err = keysOf(reflect.ValueOf(kind.Scaler), scalingKeys...)
		}
		if kind.Order != nil {
			keys, err = nil, nil
		}
		switch {
		case kind.Scaler != nil && kind.Defaults != nil, kind.Order != nil && (kind.Scaler != nil || kind.Defaults != nil):
			err = errors.New("it has more than one of Defaults, a Scaler and an Order")
		case !plainName.MatchString(kind.Name):
			err = errors.New("its name " + plainNameRule)
		case slices.Contains(builtInKinds, kind.Name):
			err = errors.New("a built-in policy has that name: choose another")
		case slices.ContainsFunc(checked, func(k ownKind) bool { return k.Name == kind.Name }):
			err = errors.New("it is given twice")
		}
		if err != nil {
			return nil, fmt.Errorf("the policy kind %q: %w", kind.Name, err)
		}
		checked = append(checked, ownKind{kind, keys})
	}
	return checked, nil
}

func keysOf(defaults reflect.Value, taken ...string) ([]ownKey, error) {
	config := reflect.Indirect(defaults)
	if !config.IsValid() {
		return nil, errors.New("its Defaults is nil")
	}
	if config.Kind() != reflect.Struct {
		return nil, nil
	}
	var keys []ownKey
	for _, field := range reflect.VisibleFields(config.Type()) {
		name, tagged := field.Tag.Lookup("key")
		problem := ""
		switch {
		case !tagged:
			continue
		case !plainName.MatchString(name):
			problem = plainNameRule
		case slices.Contains(taken, name) || slices.Contains(keyNames(keys), name):
			problem = "is taken"
		case !field.IsExported():
			problem = "needs an exported field"
		case len(field.Index) > 1:
			problem = "needs a field of the policy itself, not of an embedded struct"
		case schemaType(itemType(field.Type)) == "":
			problem = "needs a bool, int, float64 or string, or a slice of one, not " + field.Type.String()
		}
		if problem != "" {
			return nil, fmt.Errorf("the key %q of the field %s %s", name, field.Name, problem)
		}
		index := field.Index[0]
		keys = append(keys, ownKey{name: name, help: field.Tag.Get("help"), field: index, fallback: config.Field(index)})
	}
	return keys, nil
}

func keyNames(keys []ownKey) []string {
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = key.name
	}
	return names
}

// itemType returns the type of a slice's items, and any other type as it is.
func itemType(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Slice {
		return t.Elem()
	}
	return t
}

// readOwn returns the policy or the scaler that v describes, and writes the defaults of absent keys into v.
func readOwn[T any](v value, given T, keys []ownKey, others ...string) T {
	v.only(slices.Concat(others, keyNames(keys))...)
	if len(keys) == 0 || v.err != nil {
		return given
	}
	defaults := reflect.ValueOf(given)
	config := reflect.New(reflect.Indirect(defaults).Type()).Elem()
	config.Set(reflect.Indirect(defaults))
	for _, key := range keys {
		given := v.key(key.name)
		if given.present() {
			readInto(config.Field(key.field), given)
		} else {
			v.node.Put(key.name, nodeOf(key.fallback))
		}
	}
	if defaults.Kind() == reflect.Pointer {
		config = config.Addr()
	}
	made, _ := reflect.TypeAssert[T](config) // it has the type of the given one
	return made
}

func readInto(field reflect.Value, v value) {
	switch field.Kind() {
	case reflect.Bool:
		field.SetBool(v.flag())
	case reflect.Int:
		// From 2⁵³ a float64 would round the number in silence.
		isWhole := func(x float64) bool { return x == math.Trunc(x) && math.Abs(x) < 1<<53 }
		field.SetInt(int64(v.numberThat("a whole number", isWhole)))
	case reflect.Float64:
		field.SetFloat(v.number())
	case reflect.String:
		field.SetString(v.text())
	default:
		items := oneOrEach(v, func(item value) value { return item })
		field.Set(reflect.MakeSlice(field.Type(), len(items), len(items)))
		for i, item := range items {
			readInto(field.Index(i), item)
		}
	}
}

// nodeOf returns a default as a scenario would give it. It returns nil for those
// that a scenario cannot spell, such as an empty list or an infinite number.
func nodeOf(field reflect.Value) *tree.Node {
	switch field.Kind() {
	case reflect.Bool:
		return &tree.Node{Kind: tree.Plain, Value: strconv.FormatBool(field.Bool())}
	case reflect.Int:
		if math.Abs(float64(field.Int())) >= 1<<53 {
			return nil
		}
		return &tree.Node{Kind: tree.Plain, Value: strconv.FormatInt(field.Int(), 10)}
	case reflect.Float64:
		if math.IsInf(field.Float(), 0) || math.IsNaN(field.Float()) {
			return nil
		}
		return &tree.Node{Kind: tree.Plain, Value: strconv.FormatFloat(field.Float(), 'g', -1, 64)}
	case reflect.String:
		return &tree.Node{Kind: tree.Text, Value: field.String()}
	default:
		list := &tree.Node{Kind: tree.List}
		for i := range field.Len() {
			list.Items = append(list.Items, nodeOf(field.Index(i)))
		}
		if len(list.Items) == 0 || slices.Contains(list.Items, nil) {
			return nil
		}
		return list
	}
}
