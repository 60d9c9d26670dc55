package scenario_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

// readLog reads a file by the keys of a trace, which are YAML on lines of their own.
func readLog(dir, keys, content string, sets ...string) (*scenario.Case, error) {
	if err := os.WriteFile(filepath.Join(dir, "log"), []byte(content), 0o666); err != nil {
		return nil, err
	}
	text := "servers: 2\npolicy: {kind: jsq}\narrivals:\n  trace:\n    file: log\n    " + strings.ReplaceAll(keys, "\n", "\n    ")
	file, err := scenario.Read(strings.NewReader(text), filepath.Join(dir, "f.yaml"), sets...)
	if err != nil {
		return nil, err
	}
	return file.Case(0)
}

func mustReadLog(t *testing.T, keys, content string, sets ...string) *scenario.Case {
	t.Helper()
	c, err := readLog(t.TempDir(), keys, content, sets...)
	require.NoError(t, err, keys)
	return c
}

func haproxyLine(second, server, timers string) string {
	return `Mar 18 09:00:00 edge haproxy[7]: ::1:5000 [18/Mar/2025:09:00:` + second + `] web~ app/` + server + " " + timers + ` 200 9 - - ---- 1/1/0/0/0 0/0 {a b} "GET /x HTTP/1.1"` + "\n"
}

func envoyLine(second, duration, host string) string {
	return `[2025-03-18T09:00:` + second + `Z] "GET /x HTTP/2" 200 - 0 9 ` + duration + ` - "-" "a "b" c" "id" "example.com" "` + host + "\"\n"
}

func albLine(second, target, timers string) string {
	return `h2 2025-03-18T09:00:59.000000Z app/a/1 192.0.2.1:5 ` + target + " " + timers + ` 200 200 1 9 "GET /x HTTP/2.0" "a b" - - arn "R" "-" "-" 0 2025-03-18T09:00:` + second + "000Z \"forward\"\n"
}

// logs hold the same three requests, of which the second waits 0.3 s for the first, and one that is no job.
func logs() []struct{ keys, content string } {
	return []struct{ keys, content string }{
		{
			"format: nginx\nlog_format: '[$time_local] \"$request\" $upstream_addr $msec ${request_time}'",
			`[18/Mar/2025:09:00:00 +0000] "GET / HTTP/1.1" b:80 1742288400.300 0.100
[18/Mar/2025:09:00:00 +0000] "GET / HTTP/1.1" a:80 1742288400.400 0.400 later fields
[18/Mar/2025:09:00:00 +0000] "GET / HTTP/1.1" app 1742288400.400 0.000
[18/Mar/2025:09:00:00 +0000] "GET /\x22 HTTP/1.1" b:80, c:80 : a:80 1742288400.600 0.500
`,
		},
		{
			"format: nginx\nlog_format: |\n  log_format timed escape=json '{\"at\":$msec,'\n    '\"took\":$request_time,\"by\":\"$upstream_addr\"}';",
			`{"at":1742288400.300,"took":0.100,"by":"b:80"}
{"at":1742288400.400,"took":0.400,"by":"a:80"}
{"at":1742288400.400,"took":0.000,"by":""}
{"at":1742288400.600,"took":0.500,"by":"b:80, a:80"}`,
		},
		{
			"time: msec\nstamp: end\nlatency: upstream_response_time\nserver: upstream_addr",
			`{"msec": "0.300", "upstream_response_time": "0.100", "upstream_addr": "b:80"}
{"msec": "0.400", "upstream_response_time": "0.400", "upstream_addr": "a:80"}
{"msec": "0.400", "upstream_response_time": "", "upstream_addr": ""}
{"msec": "0.600", "upstream_response_time": "0.000, 0.500", "upstream_addr": "b:80, a:80"}`,
		},
		{"format: haproxy", haproxyLine("00.200", "b", "0/0/0/99/100") + haproxyLine("00.000", "a", "0/0/1/399/400") +
			haproxyLine("00.050", "<NOSRV>", "0/-1/-1/-1/0") + haproxyLine("00.100", "a", "0/0/0/500/+500")},
		{"format: envoy", envoyLine("00.200", "100", "b:80") + envoyLine("00.000", "400", "a:80") + envoyLine("00.000", "0", "-") + envoyLine("00.100", "500", "a:80")},
		{"format: alb", albLine("00.200", "b:80", "0.000 0.100 0.000") + albLine("00.000", "a:80", "0.001 0.398 0.001") +
			albLine("00.000", "a:80", "-1 -1 -1") + albLine("00.100", "a:80", "0.000 0.500 0.000")},
		{
			"pattern: '^(?P<at>\\S+) (?P<took>\\d+)ms (?P<by>\\w+)$'\ntime: at\ntime_format: '%y%m%d%H%M%S.%f'\nlatency: took / 1000\nserver: by",
			"starting\n250318090000.0 400ms a\n250318090000.1 500ms a\n250318090000.2 100ms b\n",
		},
		{
			"time: '@t'\nstamp: end\nlatency: r.time-taken/1000\nserver: r.up.host\nwhere: r.time-taken != nil",
			`{"msg": "starting", "r": null}
{"@t": 0.3, "r": {"time-taken": 100, "up.host": "b"}}
{"@t": 0.4, "r": {"time-taken": 400, "up": {"host": "a"}}}
{"@t": 0.6, "r.time-taken": 500, "r.up.host": "a"}`,
		},
		{
			"time: t\nlatency: time-taken - `cs(Wait)`\nserver: s-ip",
			"t,time-taken,cs(Wait),s-ip\n0,1.4,1,a\n0.1,0.5,0,a\n0.1,9,0,-\n0.2,0.1,0,b\n",
		},
	}
}

// unqueued returns what each job would take with no wait.
func unqueued(trace *sim.Trace) []float64 {
	times := slices.Clone(trace.Sizes)
	for i, outside := range trace.Outside {
		times[i] += outside
	}
	return times
}

func TestEveryLogGivesTheSameJobs(t *testing.T) {
	for _, log := range logs() {
		c := mustReadLog(t, log.keys, log.content)
		trace := c.System.Arrivals.Trace
		assert.Equal(t, []float64{0, 0.1, 0.2}, trace.Times, log.keys)
		assert.InDeltaSlice(t, []float64{0.4, 0.5, 0.1}, trace.Latencies, 1e-12, log.keys)
		// The second job waits for the first one's time at the server, and not for its time outside.
		assert.InDeltaSlice(t, []float64{0.4, 0.6 - trace.Sizes[0], 0.1}, unqueued(trace), 1e-12, log.keys)
		assert.Contains(t, said(c, result.Note)[0], "read 3 job(s), and left out 1 ", log.keys)

		stored, err := scenario.Read(strings.NewReader(string(c.JSON)), "elsewhere/f.json")
		require.NoError(t, err)
		again, err := stored.Case(0)
		require.NoError(t, err)
		assert.Equal(t, trace, again.System.Arrivals.Trace)

		c = mustReadLog(t, log.keys, log.content, "arrivals.trace.speedup=2")
		assert.Equal(t, []float64{0, 0.05, 0.1}, c.System.Arrivals.Trace.Times)
		assert.Equal(t, trace.Sizes, c.System.Arrivals.Trace.Sizes)
		assert.True(t, c.Notices.Has(result.FileRead))

		trace = mustReadLog(t, log.keys, log.content, "arrivals.trace.slots=2").System.Arrivals.Trace
		assert.InDeltaSlice(t, trace.Latencies, unqueued(trace), 1e-12, log.keys)
	}
}

func TestTimeInHAProxysQueueIsNoWork(t *testing.T) {
	content := haproxyLine("00.000", "a", "0/300/0/100/400") + haproxyLine("00.100", "a", "0/0/0/250/250")
	trace := mustReadLog(t, "format: haproxy", content).System.Arrivals.Trace
	assert.Equal(t, []float64{0, 0.1}, trace.Times)
	assert.Equal(t, []float64{0.4, 0.25}, trace.Latencies)
	assert.InDeltaSlice(t, []float64{0.05, 0.25}, trace.Sizes, 1e-12) // the first was held until 0.3, and waited until 0.35
}

func TestAPlainTraceStoresNoNewKeys(t *testing.T) {
	var stored struct {
		Arrivals struct{ Trace map[string]json.RawMessage }
	}
	require.NoError(t, json.Unmarshal(mustReadLog(t, "time: t", "t\n1\n2\n").JSON, &stored))
	assert.Len(t, stored.Arrivals.Trace, 3) // file, time and speedup
}

func TestWhere(t *testing.T) {
	const content = "t,id,status,path,ok,a,b,a-b\n0,1,200,/a#b,true,3,1,9\n1,2,503,//c,false,1,1,9\n2,3,-,,null,2,5,9\n"
	for where, want := range map[string][]float64{
		`status == 200`:                    {1},
		`status == "503"`:                  {2},
		`status != 200`:                    {2, 3},
		`status / 100 < 6`:                 {1, 2},
		`100 < status < 500`:               {1},
		`status == nil and path == nil`:    {3},
		`status == "-"`:                    {3},
		`status in [200, 503]`:             {1, 2},
		`path not in ["/a#b", nil]`:        {2},
		`path startsWith "//" or id == 3`:  {2, 3},
		`not (path matches "^/a")`:         {2, 3},
		`ok == true`:                       {1},
		`a == b`:                           {2},
		`a-b > 0`:                          {1},
		"`a-b` == 9 and id % 2 == 1":       {1, 3},
		`id == 3 and abs(path) > 1 or a>2`: {1},
	} {
		c := mustReadLog(t, "time: t\nsize: id\nwhere: |\n  "+where, content)
		assert.Equal(t, want, c.System.Arrivals.Trace.Sizes, where)
		assert.Contains(t, said(c, result.Note)[0], fmt.Sprintf("left out %d row(s)", 3-len(want)))
	}
}

func TestAKeyMayFirstComeLateInAFile(t *testing.T) {
	content := strings.Repeat(`{"msg": "`+strings.Repeat("x", 1000)+"\"}\n", 1100) + `{"t": 1, "a": {"b": [7, 8]}}`
	assert.Equal(t, []float64{8}, mustReadLog(t, "time: t\nsize: a.b.1\nwhere: t != nil", content).System.Arrivals.Trace.Sizes)
}

func TestDayAndMonthAreDecidedOnce(t *testing.T) {
	const day = 86400
	for _, dates := range []string{"03/03 11/03 12/03 13/03 01/04", "03/03 03/11 03/12 03/13 04/01", "04/01 03/03 03/12 03/11 03/13", "13/03 01/04 03/03 11/03 12/03"} {
		content := "t\n" + strings.ReplaceAll(dates+" ", " ", "/2024 10:00\n")
		assert.Equal(t, []float64{0, 8 * day, 9 * day, 10 * day, 29 * day}, mustReadLog(t, "time: t", content).System.Arrivals.Trace.Times, dates)
	}
	c := mustReadLog(t, "time: t\ntime_format: '%m/%d/%y'", "t\n03/04/24\n03/05/24\n")
	assert.Equal(t, []float64{0, day}, c.System.Arrivals.Trace.Times)
}

// crowded has ten jobs at each of twenty stamps.
func crowded(step int, rest string) string {
	content := "t,took,by\n"
	for i := range 200 {
		content += fmt.Sprintf("%d,%s\n", i/10*step, rest)
	}
	return content
}

func TestSpreadFillsEachTick(t *testing.T) {
	for _, step := range []int{1, 300} {
		c := mustReadLog(t, "time: t\nsize: took\nspread: true", crowded(step, "0.5,a"))
		times := c.System.Arrivals.Trace.Times
		assert.Empty(t, said(c, result.Warning))
		assert.Len(t, slices.Compact(slices.Clone(times)), 200)
		for i, time := range times {
			assert.InDelta(t, i/10, time/float64(step), 1)
		}
		assert.Greater(t, times[9], 0.3*float64(step)) // ten uniform points span less once in 7,000
		assert.Equal(t, times, mustReadLog(t, "time: t\nsize: took\nspread: true", crowded(step, "0.5,a"), "run.seed=2").System.Arrivals.Trace.Times)
	}
}

func TestClassesAndKeysFollowTheirRows(t *testing.T) {
	const keys, content = "time: t\nsize: 1\nclass: op\nkey: user", "t,op,user\n2,write,ann\n0,read,bob\n1,write,ann\n"
	c := mustReadLog(t, keys, content, "policy={kind: hash}")
	assert.Equal(t, []int32{0, 1, 1}, c.System.Arrivals.Trace.Classes)
	assert.Equal(t, "write", c.System.Classes[1].Name)
	assert.Equal(t, []int32{1, 0, 0}, c.System.Arrivals.Trace.Keys)
	c = mustReadLog(t, keys, content, "classes=[{name: write}, {name: other}, {name: read}]")
	assert.Equal(t, []int32{2, 0, 0}, c.System.Arrivals.Trace.Classes)
	_, err := readLog(t.TempDir(), keys, content, "classes=[{name: write}, {name: reads}]")
	assert.ErrorContains(t, err, `the class "read", which classes does not list`)
}

const combinedLine = `192.0.2.1 - - [18/Mar/2025:09:00:00 +0000] "GET / HTTP/1.1" 200 9 "-" "a b"` + "\n"

func TestRefusalsSayWhatWouldReadAFile(t *testing.T) {
	haproxy := haproxyLine("00.000", "a", "0/0/0/1/1")
	for _, c := range []struct{ keys, content, want string }{
		{"time: t", "PAR1\x15\x04\x00\xff", "a Parquet file"},
		{"format: nginx", "PAR1\x15\x04\x00\xff", "a Parquet file"},
		{"time: t", "\xd0\xcf\x11\xe0\xa1", "a spreadsheet"},
		{"time: t", "PK\x03\x04\x14", "spreadsheet"},
		{"time: t", "ab\x01\x02\xfe", "binary data"},
		{"time: t", "gr\xf6\xdfe,b\n1,2\n", "gr??e, b"},
		{"time: t", haproxy, "format: haproxy"},
		{"format: envoy", haproxy, "format: haproxy"},
		{"time: t", combinedLine, "format: nginx"},
		{"time: t", envoyLine("00.000", "1", "a:80"), "format: envoy"},
		{"time: t", albLine("00.000", "a:80", "0 0 0"), "format: alb"},
		{"time: t", "# jobs\n{\"t\": 1}\n", "its first line is no JSON object"},
		{"time: t", "1 0 -1 400 1\n", "read it with pattern"},
		{"format: nginx\nlog_format: $msec $request_time", combinedLine, "no line fits the log_format"},
		{"format: nginx\nlog_format: main", combinedLine, "not its name"},
		{"format: nginx\nlog_format: $status", combinedLine, "has no time"},
		{"format: haproxy\nlog_format: $msec", haproxy, "needs format: nginx"},
		{"format: haproxy\nwhere: status > 200", haproxy, "no job is left: it has only 1 row(s) for which where"},
		{"format: haproxy\nwhere: stats > 200", haproxy, `did you mean "status"`},
		{"format: haproxy\nwhere: method > 200", haproxy, `line 1, column method: "GET" is not a number`},
		{"format: haproxy\nwhere: status", haproxy, "a condition is such as"},
		{"time: t\npattern: '(a)'", "a", "no named group"},
		{"time: t\nstamp: end", "t\n1\n", "needs a latency or a size"},
		{"time: t\nslots: 2", "t\n1\n", "needs a latency"},
		{"time: t\nsize: data.valeu", `{"t": 1, "data": {"value": 1}}`, `did you mean "data.value"`},
		{"time: t\nwhere: eror == nil", `{"t": 1, "error": 1}`, `did you mean "error"`},
		{"time: t\nclass: c", "t,c\n1,-\n", "add where: c != nil"},
		{"time: t", "t\n13/03/2024 10:00\n03/14/2024 10:00\n", "write all dates in one way"},
		{"time: t", "t\n03/03/2024 10:00\n03/04/2024 10:00\n", "line 3, column t"},
		{"time: t\ntime_format: '%d/%m/%Y'", "t\n03/14/2024\n", "does not fit the time_format"},
		{"time: t\ntime_format: '%d/%m/%Y'", "t\n31/04/2024\n", "does not fit the time_format"},
	} {
		_, err := readLog(t.TempDir(), c.keys, c.content)
		if assert.ErrorContains(t, err, c.want, c.keys) {
			assert.NotRegexp(t, `[^ -~]|\\x`, err.Error())
		}
	}
}

func FuzzLog(f *testing.F) {
	for _, log := range logs() {
		f.Add(log.keys, log.content)
	}
	f.Add("time: t\nspread: true\nclass: c\nkey: c\nwhere: c in ['a', nil] or 1 < n-1 < 3", "t,c,n\n03/04/2024 10:00,a,1\n03/14/2024 10:00,b,3\n")
	f.Add("format: nginx\nsize: body_bytes_sent", combinedLine)
	for _, name := range []string{"caddy", "traefik-common", "traefik-json"} {
		f.Add("", recorded(f, name))
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, keys, content string) {
		if strings.Contains(keys, "file") {
			return // it must read no other
		}
		c, err := readLog(dir, keys, content)
		if err != nil {
			return
		}
		trace := c.System.Arrivals.Trace
		require.Zero(t, trace.Times[0])
		require.IsNonDecreasing(t, trace.Times)
		for _, length := range []int{len(trace.Sizes), len(trace.Latencies), len(trace.Keys), len(trace.Classes)} {
			require.Contains(t, []int{0, len(trace.Times)}, length)
		}
	})
}
