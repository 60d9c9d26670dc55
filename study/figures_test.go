package study

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/simtest"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/journal"
)

var record = flag.Bool("record", false, "record today's figures as a new revision")

const (
	figuresFile  = "testdata/figures.txt"
	revisionFile = "internal/journal/revision.txt"
	howToRecord  = "if that is meant, journals need a new revision: go test ./study -run TestFigures -record"
)

// figures sums up results. It has, by name, a count, the sum of some values and that of their errors.
type figures map[string][3]float64

func (f figures) add(name string, value, errors float64) {
	f[name] = [3]float64{f[name][0] + 1, f[name][1] + value, f[name][2] + errors}
}

// of returns a function that adds a study's answer.
func (f figures) of(name string) func(*result.Result, error) {
	return func(res *result.Result, err error) {
		if err != nil {
			f.add(name+" refused", 0, 0)
			return
		}
		for _, row := range res.Rows {
			errors := row.StdErr.Value + row.SD.Value + (row.High.Value - row.Low.Value)
			f.add(fmt.Sprint(name, " ", row.Method, " ", row.Metric), row.Value, errors)
		}
		for _, check := range res.Checks {
			f.add(name+" checks "+string(check.Verdict), check.Allowance.Value, check.Noise.Value)
		}
		for _, effort := range res.Effort {
			f.add(name+" effort", float64(effort.Events), effort.Warmup.Value+effort.Length)
			f.add(name+" tail curve", float64(len(effort.ResponseTail)), 0)
		}
		f.add(name+" answer"+string(res.Verdict), float64(res.Servers), float64(len(res.Notices)))
	}
}

// casesOf returns the cases of a file that has several scenarios, with short runs.
func casesOf(t *testing.T, path string) map[string]Case {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	cases := map[string]Case{}
	for i, text := range strings.Split(string(data), "\n---\n") {
		file, err := scenario.Read(strings.NewReader(text), path)
		require.NoError(t, err)
		for j := range file.Len() {
			c, err := FromFile(file).source.at(j)
			require.NoError(t, err)
			key, err := c.key()
			require.NoError(t, err)
			assert.False(t, key.ownCode, "%s is built in, so its work must outlive a rebuild", c.settings)
			opts := sim.Options{Seed: 1, Replications: 6, Engine: c.options.Engine}
			if c.system.Transient == nil && c.system.Arrivals.Trace == nil {
				opts.Warmup, opts.Length = 100, 500
			}
			cases[fmt.Sprintf("%d.%d", i, j)] = Case{System: c.system, Options: opts}
		}
	}
	return cases
}

func todaysFigures(t *testing.T) figures {
	t.Helper()
	f, ctx, opts := figures{}, t.Context(), Options{}
	for name, c := range casesOf(t, "../scenario/testdata/every-key.yaml") {
		f.of("key-" + name)(Run(ctx, FromCases(c), opts))
	}
	for name, c := range casesOf(t, "testdata/figures.yaml") {
		f.of("run-" + name)(Run(ctx, FromCases(c), opts))
		f.of("solve-" + name)(Solve(ctx, FromCases(c), opts))
	}
	c := Case{System: simtest.Farm(4, 0.6, policy.SQ{D: 2}), Options: sim.Options{Precision: 0.05}}
	f.of("pilot")(Run(ctx, FromCases(c), opts))
	c.Options = sim.Options{Replications: 10, Warmup: 100, Length: 500}
	f.of("validate")(Validate(ctx, FromCases(c), Validation{}, opts))
	f.of("converge")(Converge(ctx, FromCases(c), []int{4, 8, 16}, opts))
	f.of("plan")(Plan(ctx, FromCases(c), Goal{Targets: []string{"response<=1.3"}}, opts))
	c.System.Clusters[0].Buffer, c.Options.PrecisionOf = 8, result.Loss
	c.System.Arrivals.Load = 0.2
	f.of("splitting")(Run(ctx, FromCases(c), opts))
	return f
}

func (f figures) String() string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(f)) {
		fmt.Fprintf(&text, "%s: %.0f %.9g %.9g\n", name, f[name][0], f[name][1], f[name][2])
	}
	return text.String()
}

func readFigures(t *testing.T) figures {
	t.Helper()
	data, err := os.ReadFile(figuresFile)
	require.NoError(t, err)
	f := figures{}
	for line := range strings.Lines(string(data)) {
		name, text, _ := strings.Cut(line, ": ")
		var numbers [3]float64
		_, err := fmt.Sscan(text, &numbers[0], &numbers[1], &numbers[2])
		require.NoError(t, err, line)
		f[name] = numbers
	}
	return f
}

// changes lists the figures that differ by more than another processor explains. Its
// rounding moves the last digits, and a solver's steps with them; the runs are too short
// for it to be likely to turn two events round.
func (f figures) changes(now figures) (lines []string) {
	either := maps.Clone(f)
	maps.Copy(either, now)
	for _, name := range slices.Sorted(maps.Keys(either)) {
		was, is := f[name], now[name]
		bin := 0.0
		if strings.Contains(name, "simulation response_p") { // rounding puts a time such as 1 on either side of a bin's edge
			bin = was[1] / 256
		}
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*math.Abs(a)+1e-11+bin }
		if !slices.EqualFunc(was[:], is[:], near) {
			lines = append(lines, fmt.Sprintf("%s was %.9g, and is %.9g", name, was, is))
		}
	}
	return lines
}

func (f figures) digest() string {
	return fmt.Sprintf("%.4x", sha256.Sum256([]byte(f.String())))
}

// A journal serves stored work to every build of one revision, so they must all give the same figures.
func TestFigures(t *testing.T) {
	now := todaysFigures(t)
	if *record {
		last, err := strconv.Atoi(strings.Split(journal.Revision(), "-")[1])
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(figuresFile, []byte(now.String()), 0o666))
		require.NoError(t, os.WriteFile(revisionFile, fmt.Appendf(nil, "%04d-%s\n", last+1, now.digest()), 0o666))
		return
	}
	recorded := readFigures(t)
	assert.True(t, strings.HasSuffix(journal.Revision(), recorded.digest()), "%s was changed by hand; %s", figuresFile, howToRecord)
	changes := recorded.changes(now)
	if len(changes) > 0 {
		t.Errorf("%d figures have changed; %s\n%s", len(changes), howToRecord, strings.Join(changes[:min(10, len(changes))], "\n"))
	}
}

func TestChangesAreToldFromRounding(t *testing.T) {
	was := figures{"a": {1, 2, 0}}
	assert.Empty(t, was.changes(figures{"a": {1, 2 + 1e-12, 1e-16}}))
	assert.Len(t, was.changes(figures{"a": {1, 2.0001, 0}}), 1)
	assert.Len(t, was.changes(figures{"b": {1, 2, 0}}), 2)
}
