// Package huge makes large arrays that are read at random. Where the system has
// huge pages it asks for them: with small ones, most of such a read's time goes to
// translating its address.
package huge

import "unsafe"

const pageSize = 2 << 20

// Make is make([]T, length, capacity).
func Make[T any](length, capacity int) []T {
	var one T
	size := capacity * int(unsafe.Sizeof(one))
	if size < pageSize/2 {
		return make([]T, length, capacity)
	}
	// Only whole, aligned pages can be huge, so take spare room on both sides.
	spare := pageSize / int(unsafe.Sizeof(one))
	all := make([]T, capacity+2*spare+2)
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&all[0])), size+2*pageSize)
	skip := int(-uintptr(unsafe.Pointer(&all[0])) % pageSize)
	advise(bytes[skip : skip+(size+pageSize-1)/pageSize*pageSize])
	first := (skip + int(unsafe.Sizeof(one)) - 1) / int(unsafe.Sizeof(one))
	return all[first : first+length : first+capacity]
}

// Grow returns list with more zero entries at its end.
func Grow[T any](list []T, more int) []T {
	if len(list)+more > cap(list) {
		list = append(Make[T](0, 2*len(list)+more), list...)
	}
	return list[:len(list)+more]
}
