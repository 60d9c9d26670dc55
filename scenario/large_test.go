package scenario_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/scenario"
)

// longProfiles returns one scenario with many steps, in each style of writing.
func longProfiles(steps int) map[string]string {
	list := func(format, between string) string {
		items := make([]string, steps)
		for i := range items {
			items[i] = fmt.Sprintf(format, float64(i)/8, i%3)
		}
		return strings.Join(items, between)
	}
	const head = "servers: 4\npolicy: {kind: random}\ntransient: {until: 9}\narrivals:\n  load: 0.5\n  profile:\n    steps:"
	return map[string]string{
		"flow":  head + " [" + list("[%v, %v]", ", ") + "]",
		"block": head + list("\n    - - %v\n      - %v", ""),
		"JSON": `{"servers": 4, "policy": {"kind": "random"}, "transient": {"until": 9}, "arrivals": {"load": 0.5, "profile": {"steps": [` +
			list("[%v, %v]", ", ") + "]}}}",
	}
}

func TestLongProfileIsTheSameInEveryStyle(t *testing.T) {
	want := dist.Steps{}
	for i := range 30_000 {
		want.Steps = append(want.Steps, dist.Step{Time: float64(i) / 8, Factor: float64(i % 3)})
	}
	for style, text := range longProfiles(len(want.Steps)) {
		assert.Equal(t, want, mustRead(t, text).System.Arrivals.Profile, style)
	}
}

func TestTooManyValuesAreRefusedBeforeAnyIsBuilt(t *testing.T) {
	for _, text := range []string{
		"servers: [" + strings.Repeat("1,", 2_100_000) + "1]",
		"servers:\n" + strings.Repeat("- 1\n", 2_100_000),
		`{"servers": [` + strings.Repeat("1,", 2_100_000) + "1]}",
	} {
		allocations := testing.AllocsPerRun(1, func() {
			_, err := read(text)
			require.ErrorContains(t, err, "more values than the limit")
		})
		assert.Less(t, allocations, 1000.0)
	}
}

func BenchmarkLongProfile(b *testing.B) {
	for style, text := range longProfiles(200_000) {
		b.Run(style, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				file, err := scenario.Read(strings.NewReader(text), "f.yaml")
				require.NoError(b, err)
				_, err = file.Case(0)
				require.NoError(b, err)
			}
		})
	}
}
