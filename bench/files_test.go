package bench

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/study"
)

// BenchmarkTrace loads 10⁷ rows of date-times, with sizes from an expression.
func BenchmarkTrace(b *testing.B) {
	r, at := rand.New(rand.NewPCG(1, 1)), time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC)
	load(b, 1e7, "{file: log, time: time, size: 0.0002*read + 0.02*written}", "time,read,written\n", func() string {
		at = at.Add(time.Duration(r.IntN(1e7) - 1e6)) // some are out of order
		return fmt.Sprintf("%s,%d,%d\n", at.Format("2006-01-02 15:04:05.0000000"), r.IntN(8000), r.IntN(500))
	})
}

// BenchmarkAccessLog recognises and loads NGINX's log of a farm at a load of 0.7, and takes the queueing out.
func BenchmarkAccessLog(b *testing.B) {
	const (
		servers, meanSize = 16, 0.1
		layout            = `192.0.2.7 - - [%s] "GET /items/%d HTTP/1.1" 200 512 "-" "curl/8.5.0" %.3f %.3f 10.0.0.%d:80 %.3[4]f` + "\n"
	)
	for _, lines := range []int{1e6, 1e7} {
		b.Run(fmt.Sprintf("lines=%.0e", float64(lines)), func(b *testing.B) {
			r, at := rand.New(rand.NewPCG(1, 1)), 1.7e9
			var free [servers]float64
			load(b, lines, "{file: log, slots: 1}", "", func() string {
				at += r.ExpFloat64() * meanSize / (0.7 * servers)
				server := r.IntN(servers)
				end := max(at, free[server]) + r.ExpFloat64()*meanSize
				free[server] = end
				return fmt.Sprintf(layout, time.Unix(int64(end), 0).UTC().Format("02/Jan/2006:15:04:05 -0700"), r.IntN(1000), end, end-at, server)
			})
		})
	}
}

// load writes a file and times its reading by the keys of a trace. On Linux it also
// reports the peak resident memory of the whole process, so run its benchmark alone.
func load(b *testing.B, rows int, trace, header string, row func() string) {
	dir := b.TempDir()
	file, err := os.Create(filepath.Join(dir, "log"))
	require.NoError(b, err)
	out := bufio.NewWriter(file)
	_, _ = out.WriteString(header) // Flush reports any error
	for range rows {
		_, _ = out.WriteString(row())
	}
	require.NoError(b, out.Flush())
	require.NoError(b, file.Close())
	text := "{servers: 16, policy: {kind: sq}, arrivals: {trace: " + trace + "}}"
	for b.Loop() {
		f, err := scenario.Read(strings.NewReader(text), filepath.Join(dir, "f.yaml"))
		require.NoError(b, err)
		c, err := f.Case(0)
		require.NoError(b, err)
		require.Equal(b, rows, len(c.System.Arrivals.Trace.Times)) //nolint:testifylint // Len would print every time
	}
	if status, err := os.ReadFile("/proc/self/status"); err == nil {
		_, peak, _ := strings.Cut(string(status), "VmHWM:")
		var kibibytes float64
		_, err = fmt.Sscan(peak, &kibibytes)
		require.NoError(b, err)
		b.ReportMetric(kibibytes*1024/1e6, "peak-MB")
	}
}

// BenchmarkSweep runs many quick cases.
func BenchmarkSweep(b *testing.B) {
	for _, cases := range []int{1000, 10_000} {
		seeds := make([]string, cases)
		for i := range seeds {
			seeds[i] = fmt.Sprint(i)
		}
		text := "{servers: 10, arrivals: {load: 0.5}, policy: {kind: sq}, transient: {until: 5}, run: {replications: 2}, sweep: {run.seed: [" + strings.Join(seeds, ",") + "]}}"
		b.Run(fmt.Sprint(cases), func(b *testing.B) {
			for b.ReportAllocs(); b.Loop(); {
				file, err := scenario.Read(strings.NewReader(text), "f")
				require.NoError(b, err)
				_, err = study.Run(b.Context(), study.FromFile(file), study.Options{})
				require.NoError(b, err)
			}
		})
	}
}
