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

// BenchmarkTrace loads 10⁷ rows of date-times, with sizes from an expression. Run it
// alone: on Linux it reports the peak resident memory of the whole process.
func BenchmarkTrace(b *testing.B) {
	dir, r := b.TempDir(), rand.New(rand.NewPCG(1, 1))
	file, err := os.Create(filepath.Join(dir, "log.csv"))
	require.NoError(b, err)
	out, at := bufio.NewWriter(file), time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC)
	_, _ = out.WriteString("time,read,written\n") // Flush reports any error
	for range int(1e7) {
		at = at.Add(time.Duration(r.IntN(1e7) - 1e6)) // some are out of order
		_, _ = fmt.Fprintf(out, "%s,%d,%d\n", at.Format("2006-01-02 15:04:05.0000000"), r.IntN(8000), r.IntN(500))
	}
	require.NoError(b, out.Flush())
	require.NoError(b, file.Close())
	const text = "{servers: 1, policy: {kind: sq}, arrivals: {trace: {file: log.csv, time: time, size: 0.0002*read + 0.02*written}}}"
	for b.Loop() {
		f, err := scenario.Read(strings.NewReader(text), filepath.Join(dir, "f.yaml"))
		require.NoError(b, err)
		_, err = f.Case(0)
		require.NoError(b, err)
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
