package layout

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	module     = "github.com/lbsim/lbsim/"
	moduleRoot = "../.."
)

// goTool runs the go command at the root of the module, and returns what it printed.
func goTool(t *testing.T, args ...string) string {
	t.Helper()
	var complaints strings.Builder
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir = moduleRoot
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	require.NoError(t, err, complaints.String())
	return string(out)
}

// graph maps each package of the module to all that it depends on, directly or not.
// Tests are left out, and the module's own packages are named from its root.
type graph map[string][]string

func loadGraph(t *testing.T) graph {
	t.Helper()
	g := graph{}
	listing := goTool(t, "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...")
	for line := range strings.Lines(strings.ReplaceAll(listing, module, "")) {
		names := strings.Fields(line)
		g[names[0]] = names[1:]
		// The test cache cannot see what the go command reads. This makes it notice an edit.
		_, err := os.ReadDir(filepath.Join(moduleRoot, names[0]))
		require.NoError(t, err)
	}
	return g
}

// compiledWith returns some packages and everything that they depend on.
func (g graph) compiledWith(t *testing.T, packages ...string) []string {
	t.Helper()
	all := slices.Clone(packages)
	for _, name := range packages {
		require.Contains(t, g, name)
		all = append(all, g[name]...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func (g graph) has(name string) bool {
	_, ours := g[name]
	return ours
}

// within reports whether a package is dir, or lies below it.
func within(name, dir string) bool { return name == dir || strings.HasPrefix(name, dir+"/") }

func TestTheoryAndSimulatorShareNothingThatComputesAFigure(t *testing.T) {
	g := loadGraph(t)
	// dist uses internal/fast for its draws only, and no theory draws a size. A theory takes only its notices from result.
	allowed := []string{
		"dist", "internal/fast", "internal/fault", "internal/limit", "internal/root", "internal/tie",
		"result", "internal/optional", "internal/visible",
	}
	simulator := g.compiledWith(t, "sim", "policy", "queue")
	for _, theory := range []string{"fluid", "exact"} {
		for _, name := range g.compiledWith(t, theory) {
			// What dist keeps under its own internal is part of dist.
			if g.has(name) && slices.Contains(simulator, name) && !within(name, "dist/internal") {
				assert.Contains(t, allowed, name, "%s shares it with the simulator, so an error in it would be on both sides", theory)
			}
		}
	}
}

// The libraries are listed by what is allowed, since a list of YAML, command-line
// and plotting libraries would miss the next one.
func TestSimulatingAndValidatingNeedNoHeavyLibrary(t *testing.T) {
	g := loadGraph(t)
	allowed := []string{"gonum.org/v1/gonum", "golang.org/x/sync", "golang.org/x/sys/cpu", "golang.org/x/tools/container/intsets"}
	for _, name := range g.compiledWith(t, "sim", "validate") {
		host, _, _ := strings.Cut(name, "/")
		if !strings.Contains(host, ".") {
			assert.NotEqual(t, "flag", name)
			continue // ours, or of the standard library
		}
		light := slices.ContainsFunc(allowed, func(library string) bool { return within(name, library) })
		assert.True(t, light, "every program that uses sim and validate would compile %s", name)
	}
}

// above returns the packages that depend on an owner, and the owner itself.
func (g graph) above(owner string) []string {
	names := []string{owner}
	for name, dependencies := range g {
		if slices.Contains(dependencies, owner) {
			names = append(names, name)
		}
	}
	return names
}

func TestHelpersDoNotDependOnTheirOwners(t *testing.T) {
	g := loadGraph(t)
	helpers := 0
	for name, dependencies := range g {
		owner, _, owned := strings.Cut(name, "/internal/")
		if !owned {
			continue
		}
		helpers++
		for _, higher := range g.above(owner) {
			assert.NotContains(t, dependencies, higher, "%s is a helper of %s", name, owner)
		}
	}
	assert.Positive(t, helpers)
}

func TestNoImportRunsUpward(t *testing.T) {
	g := loadGraph(t)
	require.Contains(t, g, "system")
	for name, dependencies := range g {
		// Only tests import simtest.
		if name == "internal/simtest" || name != "system" && !within(name, "internal") {
			continue
		}
		for _, higher := range []string{"sim", "validate", "scenario", "study", "cli"} {
			assert.NotContains(t, dependencies, higher, "%s lies below it", name)
		}
	}
}
