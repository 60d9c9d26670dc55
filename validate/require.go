package validate

import (
	"context"
	"strings"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/table"
)

// T is the part of a *testing.T or *testing.B that the helpers use.
type T interface {
	Helper()
	Context() context.Context
	Fatalf(format string, args ...any)
}

// Require validates the system in a test, and stops the test with the table of
// differences unless the verdict is pass.
func Require(t T, sys sim.System, opts Options) *result.Result {
	t.Helper()
	res, err := Run(t.Context(), sys, opts)
	return required(t, res, err)
}

func required(t T, res *result.Result, err error) *result.Result {
	t.Helper()
	if err != nil {
		t.Fatalf("lbsim: %v", err)
	} else if res.Verdict != result.Pass {
		var text strings.Builder
		_ = table.Write(&text, res) // a Builder cannot fail
		t.Fatalf("lbsim: the verdict is %s\n%s%s", res.Verdict, text.String(), strings.Join(res.Warnings, "\n"))
	}
	return res
}
