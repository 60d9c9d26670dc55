// Package layout has only tests. They hold the module to its boundaries: which
// package may depend on which, and that simulation and theory can catch each other's errors.
package layout
