package layout

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/result"
)

// sides says where each side multiplies a service rate by a time.
var sides = map[string]struct {
	files   []string // from the root of the module; exactly one must exist
	product string
}{
	"simulator": {[]string{"internal/erlang/erlang.go", "sim/internal/erlang/erlang.go"}, "q.Rate*t"},
	"exact":     {[]string{"exact/internal/erlang/erlang.go"}, "q.Rate*t"},
	"fluid":     {[]string{"fluid/internal/erlang/erlang.go"}, "rate * t"},
}

// switchSource is added to each side's package. The error is switched on when the
// program runs, so that one build serves for all sides.
const switchSource = `package erlang

import "os"

var planted = map[bool]float64{false: 1, true: 0.5}[os.Getenv("HALVE_RATE_OF") == %q]
`

// buildWithErrors builds testdata/p99 on copies of the Erlang code that can halve the rate.
func buildWithErrors(t *testing.T) (program string) {
	t.Helper()
	loadGraph(t) // so that an edit to any package runs this test again
	dir := t.TempDir()
	write := func(name, text string) string {
		path := filepath.Join(dir, name)
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		return path
	}
	replace := map[string]string{}
	for side, where := range sides {
		var found []string
		for _, file := range where.files {
			source, err := os.ReadFile(filepath.Join(moduleRoot, file))
			if err != nil {
				continue
			}
			found = append(found, file)
			require.Equal(t, 1, strings.Count(string(source), where.product), "%s must have %q once", file, where.product)
			replace[file] = write(side+".go", strings.Replace(string(source), where.product, "planted*"+where.product, 1))
			replace[filepath.Join(filepath.Dir(file), "planted.go")] = write(side+"_switch.go", fmt.Sprintf(switchSource, side))
		}
		require.Len(t, found, 1, "the Erlang code of %s is not at %v", side, where.files)
	}
	overlay, err := json.Marshal(struct{ Replace map[string]string }{replace})
	require.NoError(t, err)
	program = filepath.Join(dir, "p99.exe")
	goTool(t, "build", "-overlay", write("overlay.json", string(overlay)), "-o", program, "./internal/layout/testdata/p99")
	return program
}

// validateWith runs the program with the error of one side switched on.
func validateWith(t *testing.T, program, side string) (res result.Result) {
	t.Helper()
	var complaints strings.Builder
	cmd := exec.CommandContext(t.Context(), program)
	cmd.Env = append(os.Environ(), "HALVE_RATE_OF="+side)
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	require.NoError(t, err, complaints.String())
	require.NoError(t, json.Unmarshal(out, &res))
	return res
}

// If two sides shared their Erlang code, an error in it would move both alike.
func TestAnErrorInOneSidesErlangCodeIsSeen(t *testing.T) {
	program := buildWithErrors(t)
	p99 := result.Key{Group: result.All, Metric: result.ResponseP99}
	for side, want := range map[string]struct {
		verdict     result.Verdict // on the simulation, against the exact theory
		fluidFactor float64        // the fluid limit's p99 over the exact one
	}{
		"nobody":    {result.Pass, 1},
		"simulator": {result.Fail, 1},
		"exact":     {result.Fail, 0.5},
		"fluid":     {result.Pass, 2},
	} {
		t.Run(side, func(t *testing.T) {
			res := validateWith(t, program, side)
			at := slices.IndexFunc(res.Checks, func(c result.Check) bool { return c.Key == p99 })
			require.NotEqual(t, -1, at, "the p99 was not checked")
			check := res.Checks[at]
			require.Equal(t, result.Exact, check.Against)
			assert.Equal(t, want.verdict, check.Verdict)
			assert.Equal(t, want.verdict, res.Verdict)

			// The verdict rests on the best theory alone. Under random routing the
			// fluid limit is exact too, so it is held against that.
			fluid, found := res.Rows.Find(result.Fluid, p99)
			require.True(t, found)
			assert.InEpsilon(t, want.fluidFactor*check.Predicted, fluid.Value, 1e-6)
		})
	}
}
