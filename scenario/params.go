package scenario

import (
	"fmt"
	"maps"
	"slices"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/formula"
	"github.com/lbsim/lbsim/scenario/internal/table"
	"github.com/lbsim/lbsim/scenario/internal/tree"
)

// params reads the numbers that expressions may use.
func params(v value) formula.Params {
	if v.is(tree.Map) && len(v.node.Keys) == 0 { // as --set leaves it that removes the last
		return nil
	}
	all := formula.Params{}
	for _, entry := range v.entries("a map from names to numbers, such as {a: 1}") {
		if err := formula.CheckName(entry.name); err != nil {
			entry.fail("%w", err)
		}
		if slices.Contains([]string{"x", "speed", "n"}, entry.name) {
			entry.fail("is the name of a variable (costs have x and speed, and throughput has n): choose another")
		}
		all[entry.name] = entry.number()
	}
	return all
}

// expression returns the text of an expression, and marks the params in it as used.
func (v value) expression() string {
	text := v.text()
	v.usedParams = slices.AppendSeq(v.usedParams, maps.Keys(v.params.In(text)))
	return text
}

func (r *reading) paramNames() []string { return slices.Sorted(maps.Keys(r.params)) }

func (r *reading) warnOfUnusedParams() {
	for _, name := range r.paramNames() {
		if !slices.Contains(r.usedParams, name) {
			r.tell(result.Unused.Warning("params.%s: no expression uses it, so it changes nothing", name))
		}
	}
}

// paramsKey is what the reading of a file takes from the params. It has only the values that
// the file's own expressions use, so that a sweep of any other reads the file once.
func (v value) paramsKey() string {
	used := formula.Params{}
	for _, item := range v.node.Items {
		maps.Copy(used, v.params.In(item.Value))
	}
	return fmt.Sprint(v.paramNames(), used)
}

// checkColumns refuses a table in whose expressions a name would have two meanings.
func (r *reading) checkColumns(rows *table.Scanner) error {
	for _, name := range r.paramNames() {
		if rows.Has(name) {
			return fmt.Errorf("params.%s has the name of one of its columns: give the param another", name)
		}
	}
	return nil
}
