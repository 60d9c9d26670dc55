// Package digest names a Go value by its content, so that stored work can be told
// from the work of any other value.
package digest

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"reflect"
	"regexp"
	"runtime"
	"slices"
)

var (
	// library matches the packages that systems are made of, but not their tests.
	library = regexp.MustCompile(`^github\.com/lbsim/lbsim/(dist|policy|queue|sim|system|scenario)(/internal/[a-z/]+)?$`)
	// formula matches the funcs that a scenario's text becomes. Any other might have captured a user's.
	formula = regexp.MustCompile(`^github\.com/lbsim/lbsim/scenario[./]`)
)

// Sum describes a value.
type Sum struct {
	// Hex differs between values that differ in any type or field, exported or not.
	// It does not depend on addresses, so it is the same in another process.
	Hex string
	// Hidden is the path of a part whose content cannot be read, or "" if there is
	// none. A func is such a part: Hex has its name, but not the values that it captured.
	Hidden string
	// Foreign says that the value brings code that is not lbsim's: a type behind an
	// interface, or a func.
	Foreign bool
}

// Of returns the digest of a value, which nothing may change meanwhile.
//
// JSON or %v would be shorter, but the first leaves out types and unexported
// fields, and the second prints addresses and obeys String methods.
func Of[T any](value T) Sum {
	w := &walker{depths: map[reference]int{}}
	sum := w.digest(reflect.ValueOf(&value).Elem(), "")
	return Sum{Hex: sum, Hidden: w.hidden, Foreign: w.foreign}
}

// reference identifies what a pointer, a map or a slice refers to.
type reference struct {
	typ     reflect.Type
	address uintptr
	length  int
}

type walker struct {
	out     *bufio.Writer
	depths  map[reference]int // of the references that lead to the current value
	hidden  string
	foreign bool
}

func (w *walker) digest(v reflect.Value, path string) string {
	outer := w.out
	hash := sha256.New()
	w.out = bufio.NewWriter(hash)
	w.value(v, path)
	_ = w.out.Flush() // a hash takes any write
	w.out = outer
	return hex.EncodeToString(hash.Sum(nil))
}

func (w *walker) number(n uint64) {
	_, _ = w.out.Write(binary.LittleEndian.AppendUint64(w.out.AvailableBuffer(), n))
}

// text writes the length first, so that "ab", "c" differs from "a", "bc".
func (w *walker) text(s string) {
	w.number(uint64(len(s)))
	_, _ = w.out.WriteString(s)
}

func (w *walker) flag(b bool) {
	if b {
		w.number(1)
	} else {
		w.number(0)
	}
}

func (w *walker) value(v reflect.Value, path string) {
	switch {
	case v.CanFloat():
		w.number(math.Float64bits(v.Float()))
	case v.CanInt():
		w.number(uint64(v.Int()))
	case v.CanUint():
		w.number(v.Uint())
	case v.CanComplex():
		w.number(math.Float64bits(real(v.Complex())))
		w.number(math.Float64bits(imag(v.Complex())))
	case v.Kind() == reflect.Bool:
		w.flag(v.Bool())
	case v.Kind() == reflect.String:
		w.text(v.String())
	case v.Kind() == reflect.Array:
		w.items(v, path)
	case v.Kind() == reflect.Struct:
		w.fields(v, path)
	default:
		w.flag(v.IsNil())
		if !v.IsNil() {
			w.indirect(v, path)
		}
	}
}

// fields goes by name and leaves out zeros, so that a digest outlives a new field.
func (w *walker) fields(v reflect.Value, path string) {
	for i := range v.NumField() {
		if !v.Field(i).IsZero() {
			name := v.Type().Field(i).Name
			w.text(name)
			w.value(v.Field(i), path+"."+name)
		}
	}
	w.text("")
}

func (w *walker) items(v reflect.Value, path string) {
	w.number(uint64(v.Len()))
	for i := range v.Len() {
		w.value(v.Index(i), path)
	}
}

// indirect writes a value of a kind that can be nil, but is not.
func (w *walker) indirect(v reflect.Value, path string) {
	switch v.Kind() {
	case reflect.Interface:
		w.typeName(v.Elem().Type())
		w.value(v.Elem(), path)
	case reflect.Pointer, reflect.Map, reflect.Slice:
		w.follow(v, path)
	case reflect.Func:
		name := runtime.FuncForPC(v.Pointer()).Name()
		w.text(name)
		w.foreign = w.foreign || !formula.MatchString(name)
		w.hidden = path
	default: // a channel, or an unsafe pointer
		w.hidden = path
	}
}

// typeName includes the import path, since two packages can have one name.
func (w *walker) typeName(t reflect.Type) {
	w.text(t.String())
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	w.text(t.PkgPath())
	w.foreign = w.foreign || !library.MatchString(t.PkgPath())
}

// follow writes what a reference refers to or, in a cycle, how far back it points.
func (w *walker) follow(v reflect.Value, path string) {
	ref := reference{typ: v.Type(), address: v.Pointer()}
	if v.Kind() == reflect.Slice {
		ref.length = v.Len()
	}
	depth := w.depths[ref]
	w.number(uint64(depth))
	if depth > 0 {
		return
	}
	w.depths[ref] = len(w.depths) + 1
	defer delete(w.depths, ref)

	switch v.Kind() {
	case reflect.Pointer:
		w.value(v.Elem(), path)
	case reflect.Slice:
		w.items(v, path)
	default:
		w.entries(v, path)
	}
}

// entries writes a map in an order that does not change from run to run.
func (w *walker) entries(v reflect.Value, path string) {
	var entries []string
	for key, value := range v.Seq2() {
		entries = append(entries, w.digest(key, path)+w.digest(value, path))
	}
	slices.Sort(entries)
	w.number(uint64(len(entries)))
	for _, entry := range entries {
		w.text(entry)
	}
}
