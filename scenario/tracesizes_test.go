package scenario_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"

	"github.com/lbsim/lbsim/result"
)

func TestDoubtsAreRefusalsThatNameTheKey(t *testing.T) {
	for _, c := range []struct{ keys, content, want, cure string }{
		{"time: t\nsize: took", crowded(1, "0.05,a"), "spread: is needed", "spread: false"},
		{"time: t\nsize: took", "t,took\n0,0.5\n1000,0.5\n", "time_unit: is needed", "time_unit: s"},
		{"time: t\nlatency: took\nserver: by", "t,took,by\n0,250,a\n0.5,120,b\n", "latency_unit: is needed", "latency_unit: ms"},
		{"time: t\nsize: took\ntime_unit: s", "t,took\n0,250\n0.5,120\n", "size_unit: is needed", "size_unit: ms"},
		{"time: t\nlatency: took\nserver: by", "t,took,by\n0,2.5,a\n0.001,1.5,a\n", "slots", "slots: 2"},
	} {
		_, err := readLog(t.TempDir(), c.keys, c.content)
		require.ErrorContains(t, err, c.want)
		assert.Empty(t, said(mustReadLog(t, c.keys+"\n"+c.cure, c.content), result.Warning))
	}
	mustReadLog(t, "time: t\nsize: took", crowded(1, "100,a")) // a tick is nothing beside the sizes
	_, err := readLog(t.TempDir(), "format: nginx", combinedLine)
	require.ErrorContains(t, err, "log_format")
	mustReadLog(t, "format: nginx", combinedLine, "size.mean=0.1")
}

// request is one of a made-up farm, with its true size.
type request struct {
	arrival, end, size float64
	server             int
}

// inTurn returns, in the order of their ends, requests of a mean size of 0.1 at servers that do one at a time.
func inTurn(servers int, rate float64) []request {
	random, free := rand.New(rand.NewPCG(1, 2)), make([]float64, servers)
	requests, now := make([]request, 4000), 0.0
	for i := range requests {
		now += random.ExpFloat64() / rate
		size, server := 0.1*random.ExpFloat64(), i%servers
		free[server] = max(now, free[server]) + size
		requests[i] = request{now, free[server], size, server}
	}
	slices.SortFunc(requests, func(a, b request) int { return cmp.Compare(a.end, b.end) })
	return requests
}

// asTable logs each request's end as a date, in steps of tick seconds.
func asTable(requests []request, tick float64) string {
	var text strings.Builder
	text.WriteString("end,request_time,by\n")
	for _, r := range requests {
		end := time.Unix(1742288400, int64(math.Floor(r.end/tick)*math.Round(tick*1e9))).UTC()
		fmt.Fprintf(&text, "%s,%.6f,s%d\n", end.Format(time.RFC3339Nano), r.end-r.arrival, r.server)
	}
	return text.String()
}

func TestLatenciesThatHoldQueueingAreNeverSizes(t *testing.T) {
	const latency = "time: end\nlatency: request_time"
	busy, calm := inTurn(4, 32), inTurn(400, 32)
	for _, c := range []struct {
		keys string
		tick float64
		want string
	}{
		{latency, 1e-6, "server"},
		{"time: end\nsize: request_time", 1e-6, "leave size out"},
		{latency + "\nserver: by\nslots: 1", 1, "$msec"},
	} {
		_, err := readLog(t.TempDir(), c.keys, asTable(busy, c.tick))
		require.ErrorContains(t, err, c.want)
		trace := mustReadLog(t, c.keys, asTable(calm, c.tick)).System.Arrivals.Trace
		assert.InDelta(t, meanSize(calm), stat.Mean(trace.Sizes, nil), 1e-6, c.keys)
		assert.Len(t, slices.Compact(slices.Clone(trace.Times)), len(calm), "coarse stamps are spread")
	}
	alone := inTurn(1, 8)
	trace := mustReadLog(t, latency+"\nslots: 1", asTable(alone, 1e-6)).System.Arrivals.Trace
	assert.InDelta(t, meanSize(alone), stat.Mean(trace.Sizes, nil), 1e-6)
}

func meanSize(requests []request) (mean float64) {
	for _, r := range requests {
		mean += r.size / float64(len(requests))
	}
	return mean
}

func TestWhereActsAfterTheQueueingIsOut(t *testing.T) {
	const content = "t,took,own,by,op\n0,1,1,a,batch\n0.25,1.5,1,a,api\n5,0.5,0.5,a,api\n"
	trace := mustReadLog(t, "time: t\nlatency: took\nwork: own\nserver: by\nslots: 1\nwhere: op == 'api'", content).System.Arrivals.Trace
	assert.Equal(t, []float64{0, 4.75}, trace.Times)
	assert.Equal(t, []float64{0.25, 0.5}, trace.Sizes)
	assert.Equal(t, []float64{0.5, 0}, trace.Outside)
	assert.Equal(t, []float64{1.5, 0.5}, trace.Latencies)
}

func TestSpreadEndsKeepTheOrderOfTheirLines(t *testing.T) {
	content := "end,size\n"
	for i := range 50 {
		content += fmt.Sprintf("%d,%g\n", i/10, 1+float64(i)/1e9)
	}
	assert.IsIncreasing(t, mustReadLog(t, "time: end\nsize: size\nstamp: end\nspread: true", content).System.Arrivals.Trace.Sizes)
}

func TestASpeedupMakesTheTickFinerToo(t *testing.T) {
	content := "at,size\n"
	for i := range 50 {
		content += fmt.Sprintf("%d,0.5\n", i/2)
	}
	_, err := readLog(t.TempDir(), "time: at\nsize: size", content)
	require.ErrorContains(t, err, "spread")
	mustReadLog(t, "time: at\nsize: size\nspeedup: 100", content)
}
