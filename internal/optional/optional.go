// Package optional finds the methods that were meant for an optional interface and miss
// it. The compiler cannot, and a type assertion passes over them in silence.
package optional

import (
	"fmt"
	"reflect"
	"strings"
)

// Check returns an error if v has a method with the name of one of the interface I's, and yet
// does not implement I. The error names the method at fault and the signature that it needs.
func Check[I any](v any) error {
	if _, implements := v.(I); implements || v == nil {
		return nil
	}
	face, own := reflect.TypeFor[I](), reflect.TypeOf(v)
	var present, missing string
	for want := range face.Methods() {
		wanted := signature(want.Name, want.Type)
		method := reflect.ValueOf(v).MethodByName(want.Name)
		_, onPointer := reflect.PointerTo(own).MethodByName(want.Name)
		switch {
		case method.IsValid() && method.Type() == want.Type:
			present = want.Name
		case method.IsValid():
			return fmt.Errorf("%v has the method %s, which would never be called: %v needs %s", own, signature(want.Name, method.Type()), face, wanted)
		case onPointer:
			return fmt.Errorf("the method %s is on *%v, and would never be called on a value: %v needs %s, so use a pointer", want.Name, own, face, wanted)
		default:
			missing = wanted
		}
	}
	if present == "" {
		return nil
	}
	return fmt.Errorf("%v has the method %s, which would never be called: %v also needs %s", own, present, face, missing)
}

func signature(name string, method reflect.Type) string {
	return name + strings.TrimPrefix(method.String(), "func")
}
