package scenario

import (
	"slices"
	"strings"

	"github.com/lbsim/lbsim/scenario/internal/tree"
)

// Inputs returns the paths of the files that the scenario's cases name, such as traces,
// sorted and with globs expanded. It opens none, and includes those of cases that have an error.
func (f *File) Inputs() []string {
	var paths []string
	var visit func(key string, n *tree.Node)
	visit = func(key string, n *tree.Node) {
		isPath := key == "file" || strings.HasSuffix(key, ".file")
		if isPath && (n.Kind == tree.Plain || n.Kind == tree.Text) {
			found, _ := f.expand(n.Value) // a glob that fails names no file
			paths = append(paths, found...)
		}
		for i, item := range n.Items {
			if n.Kind == tree.Map {
				key = n.Keys[i]
			}
			visit(key, item)
		}
	}
	visit("", f.root)
	for _, a := range f.axes {
		visit(a.key, a.values)
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}
