package scenario_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

func recorded(t testing.TB, name string) string {
	content, err := os.ReadFile(filepath.Join("testdata", "recorded", name+".log"))
	require.NoError(t, err)
	return string(content)
}

// Caddy 2.6.2 and Traefik 3.7.1 wrote these logs, of 25 requests in 8.1 s to three live backends and
// a dead one. Some time out after 1 s, and one is for an unknown host, to which Traefik gives no server.
// Caddy's log also has its start, its stop, and a second line for each failure.
func TestLogsOfRealBalancers(t *testing.T) {
	for _, c := range []struct {
		name           string
		jobs           int
		total, longest float64 // of the latencies
		span, tick     float64 // from the first arrival to the last, and how finely the stamps tell it
	}{
		{"caddy", 25, 4.40771337, 1.003140321, 8.138615, 1e-6},
		{"traefik-json", 24, 4.292856508, 1.002528823, 8.110949, 1e-6},
		{"traefik-common", 24, 3.505, 1.001, 8, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			trace := mustReadLog(t, "", recorded(t, c.name)).System.Arrivals.Trace
			require.Len(t, trace.Times, c.jobs)
			assert.InDelta(t, c.total, floats.Sum(trace.Latencies), 1e-9)
			assert.InDelta(t, c.longest, slices.Max(trace.Latencies), 1e-9)
			assert.InDelta(t, c.span, trace.Times[c.jobs-1], c.tick)
		})
	}
}
