package scenario

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/lbsim/lbsim/scenario/internal/table"
)

// gather reads a log as far as its columns.
func gather(content string, k traceKeys) (*data, error) {
	k.pieceSize = max(k.pieceSize, 600)
	rows, err := k.open(strings.NewReader(content))
	if err != nil {
		return nil, err
	}
	var log jobLog
	if err = log.read(rows, k.with(rows.Layout)); err != nil {
		return nil, err
	}
	d := new(data)
	if err = log.handOver(d); err == nil && log.keys.ends {
		for i, latency := range d.latencies {
			d.times[i] -= latency * 1e9
		}
	}
	return d, err
}

// request begins so many seconds after nine, and takes 2 s, of which its backend takes 1.75.
type request struct {
	second       int
	host, status string
}

func (r request) in(form string) string {
	start := time.Date(2025, 3, 18, 9, 0, r.second, 0, time.UTC)
	var pairs []string
	for name, at := range map[string]time.Time{"start": start, "end": start.Add(2 * time.Second)} {
		pairs = append(pairs, "<"+name+">", at.Format("2006-01-02T15:04:05.000Z"), "<"+name+" local>", at.Format("02/Jan/2006:15:04:05 -0700"),
			"<"+name+" haproxy>", at.Format("02/Jan/2006:15:04:05.000"), "<"+name+" epoch>", fmt.Sprint(at.Unix()))
	}
	return strings.NewReplacer(append(pairs, "<host>", r.host, "<status>", r.status)...).Replace(form)
}

const (
	nginxForm   = `::1 - ann lee [<end local>] "GET /a?b HTTP/1.1" <status> 9 "-" "x \x22y\x22"`
	haproxyForm = `::1:50 [<start haproxy>] in~ app/<host> 200/0/0/1750/2000 <status> 9 - - ---- 1/1/0/0/0 0/0 {a b} "GET https://h/a?b HTTP/2.0"`
	envoyForm   = `[<start>] "GET /a?b HTTP/2" <status> - 0 9 2000 1750 "-" "a "b" c" "id" "h:80" "<host>:80"`
	albForm     = `h2 <end> app/a/1 192.0.2.1:5 <host>:80 0.200 1.750 0.050 <status> 200 1 9 "GET https://h:443/a?b HTTP/2.0" "a b" - - arn "R" "-" "-" 0 <start> "forward"`
)

type layoutForm struct {
	name, form             string
	backend, server, whole bool // the layout has those; it has a status and a path
}

func layoutForms() []layoutForm {
	return []layoutForm{
		{"NGINX", nginxForm + ` <end epoch>.000 2.000 <host>:80`, false, true, true},
		{"NGINX", nginxForm + ` "192.0.2.9" <end epoch>.000 2.000 [::1]:80, a:80 : <host>:80 0.100, 0.050 : 1.750`, true, true, true},
		{"NGINX", `::1 [<end local>] "GET /a?b HTTP/1.1" <status> <end epoch>.000 2.000 <host>:80`, false, true, true},
		{"NGINX", nginxForm + ` <end epoch>.000 2.000 <host>:80 200`, false, true, true},
		{"NGINX", nginxForm + ` 2.000`, false, false, true},
		{"NGINX JSON", `{"time_iso8601":"<end>","request":"GET /a?b HTTP/1.1","status":<status>,"request_time":2.000,"upstream_addr":"a:80, <host>:80","upstream_response_time":"0.1, 1.750"}`, true, true, true},
		{"NGINX JSON", `{"@timestamp":"<end>","request_uri":"/a?b","request_method":"GET","status":"<status>","request_time":"2.000","upstream_addr":"<host>:80"}`, false, true, true},
		{"ingress-nginx", nginxForm + ` 90 2.000 [app-80] [] a:80, <host>:80 0, 9 0.100, 1.750 502, 200 f00`, true, true, true},
		{"ingress-nginx", nginxForm + ` 90 2.000 [app-80] <host>:80 9 1.750 200 f00`, true, true, true},
		{"HAProxy httplog", haproxyForm, true, true, true},
		{"HAProxy tcplog", `192.0.2.1:50 [<start haproxy>] in app/<host> 0/0/+2000 9 -- 1/1/0/0/+1 0/0`, false, true, false},
		{"Envoy", envoyForm, true, true, true},
		{"Envoy", strings.Replace(envoyForm, `"<host>:80"`, `"shop" "<host>:80" "trace:17"`, 1), true, true, true},
		{"Istio", `[<start>] "GET /a?b HTTP/2" <status> - via_upstream - "-" 0 9 2000 1750 "-" "a b" "id" "h" "<host>:80" outbound|80||app 192.0.2.2:4 192.0.2.2:80 192.0.2.1:5 - default`, true, true, true},
		{"Envoy or Istio JSON", `{"start_time":"<start>","method":"GET","path":"/a?b","response_code":<status>,"duration":2000,"upstream_service_time":"1750","upstream_host":"<host>:80"}`, true, true, true},
		{"Traefik common", `::1 - - [<start local>] "GET /a?b HTTP/1.1" <status> 9 "-" "a b" 7 "app@file" "http://<host>:80" 2000ms`, false, true, true},
		{"Traefik JSON", `{"StartUTC":"<start>","Duration":2000000000,"OriginDuration":1750000000,"DownstreamStatus":<status>,"RequestMethod":"GET","RequestPath":"/a?b","ServiceAddr":"<host>:80","time":"<end>"}`, true, true, true},
		{"Caddy", `{"ts":<end epoch>.0,"msg":"handled request","request":{"method":"GET","uri":"/a?b"},"duration":2,"status":<status>}`, false, false, true},
		{"Caddy", `{"ts":"<end>","msg":"handled request","request":{"method":"GET","uri":"/a?b"},"duration":"2s","status":<status>}`, false, false, true},
		{"Kong", `{"started_at":<start epoch>000,"request":{"method":"GET","uri":"/a?b"},"response":{"status":<status>},"latencies":{"kong":250,"proxy":1750,"request":2000},"tries":[{"ip":"a","port":1,"code":504},{"ip":"<host>","port":80}]}`, true, true, true},
		{"Apache", strings.Replace(nginxForm, "<end", "<start", 1) + ` 2000000`, false, false, true},
		{"Apache", `::1 - - [<start local>] "GET /a?b HTTP/1.1" <status> - 2000000`, false, false, true},
		{"AWS ALB", albForm, true, true, true},
		{"AWS Classic ELB", `<start> lb 192.0.2.1:5 <host>:80 0.200 1.750 0.050 <status> 200 1 9 "GET http://h:80/a?b HTTP/1.1" "a b" - -`, true, true, true},
		{"Google Cloud", `{"httpRequest":{"latency":"2s","requestMethod":"GET","requestUrl":"https://h/a?b","serverIp":"<host>","status":<status>},"timestamp":"<start>"}`, false, true, true},
	}
}

func collectors() map[string]func(line string) string {
	const stamp = "2025-03-18T10:00:00.000000001Z "
	prefix := func(words string) func(string) string { return func(line string) string { return words + line } }
	docker := func(text string) string {
		object, _ := json.Marshal(map[string]string{"log": text, "stream": "stdout", "time": stamp})
		return string(object)
	}
	return map[string]func(string) string{
		"none":          prefix(""),
		"syslog":        prefix("<190>Mar  8 09:00:00 edge proxy[41]: "),
		"short syslog":  prefix("Mar 18 09:00:00 proxy: "),
		"RFC 5424":      prefix("<190>1 " + stamp + "edge proxy 41 - - "),
		"CRI":           prefix(stamp + "stderr F "),
		"kubectl":       prefix("[pod/a/b] " + stamp),
		"kubectl, time": prefix(stamp),
		"kubectl, pod":  prefix("[pod/a/b] "),
		"Docker":        func(line string) string { return docker(line + "\n") },
		"Docker parts":  func(line string) string { return docker(line[:30]) + "\n" + docker(line[30:]+"\n") },
		"nested":        func(line string) string { return "Mar 18 09:00:00 edge d: " + docker("[pod/a/b] "+line+"\n") },
		"CRI parts": func(line string) string {
			at := strings.LastIndexAny(line, " ,") + 1
			return stamp + "stdout P " + line[:20] + "\n" + stamp + "stdout P " + line[20:at] + "\n" + stamp + "stderr F \n" + stamp + "stdout F " + line[at:]
		},
	}
}

func TestEveryLayoutInEveryCollector(t *testing.T) {
	requests := []request{{0, "192.0.2.7", "200"}, {1, "192.0.2.8", "503"}, {4, "192.0.2.7", "404"}, {9, "192.0.2.8", "200"}}
	for _, l := range layoutForms() {
		for collector, wrap := range collectors() {
			name, k := l.name+" in "+collector, traceKeys{}
			content := wrap("the proxy has started, and is listening") + "\n"
			for _, r := range requests {
				content += wrap(r.in(l.form)) + "\n"
			}
			if l.whole {
				k.where = `path == "/a?b" and method == "GET" and status < 600`
				content += wrap(request{5, "192.0.2.7", "101"}.in(l.form)) + "\n"
			}
			d, err := gather(content, k)
			require.NoError(t, err, name)
			assert.Equal(t, l.name, d.layout, name)
			require.Len(t, d.times, len(requests), name)
			for i, r := range requests {
				assert.InDelta(t, r.second, (d.times[i]-d.times[0])/1e9, 1e-9, name)
			}
			assert.InDeltaSlice(t, []float64{2, 2, 2, 2}, d.latencies, 1e-12, name)
			assert.Equal(t, l.backend, d.works != nil, name)
			assert.Subset(t, []float64{1.75}, d.works, name)
			assert.Equal(t, l.server, slices.Equal(d.servers, []int32{0, 1, 0, 1}), name)
			assert.Equal(t, l.whole, slices.Equal(d.failed, []bool{false, true, false, false}), name)
			assert.Equal(t, l.whole, strings.Contains(d.notices[0].Text, "1 upgraded"), name)
			assert.True(t, d.clockTimes, name)
		}
	}
}

func TestALogSavedOnWindowsOrByASpreadsheetIsTheSame(t *testing.T) {
	for i, l := range layoutForms() {
		wrappers := []string{"none"}
		if i%4 == 0 {
			wrappers = append(wrappers, "CRI parts", "Docker")
		}
		for _, collector := range wrappers {
			wrap := collectors()[collector]
			content := wrap(request{0, "192.0.2.7", "200"}.in(l.form)) + "\n" + wrap(request{3, "192.0.2.8", "200"}.in(l.form)) + "\n"
			want, err := gather(content, traceKeys{})
			require.NoError(t, err)
			saved := "\ufeff" + strings.ReplaceAll(content, "\n", "\r\n") + "\r\n"
			wide, err := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(saved)
			require.NoError(t, err)
			var sheet strings.Builder
			cells := csv.NewWriter(&sheet)
			require.NoError(t, cells.WriteAll(slices.Collect(slices.Chunk(strings.Split(content, "\n"), 1))))
			for _, content := range []string{saved, wide, sheet.String()} {
				got, err := gather(content, traceKeys{})
				require.NoError(t, err, l.name)
				assert.Equal(t, want, got, l.name)
			}
		}
	}
}

func TestAPastedLineIsARequest(t *testing.T) {
	want, err := gather(lines([]string{haproxyForm, haproxyForm}), traceKeys{})
	require.NoError(t, err)
	got, err := gather(lines([]string{haproxyForm})+strings.ReplaceAll(request{10, "192.0.2.7", "200"}.in(haproxyForm), " ", "\u00a0"), traceKeys{})
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestALogInBrokenJSONIsToldWhy(t *testing.T) {
	const form = `{"ts":<end epoch>.0,"msg":"handled request","duration":2}`
	for content, want := range map[string]string{
		lines([]string{form, form}, ":2}", ":NaN}"): "line 2 has NaN",
		"[\n  {\n    \"ts\": 1\n  }\n]\n":           "one JSON array",
	} {
		_, err := gather(content, traceKeys{})
		assert.ErrorContains(t, err, want)
	}
}

func TestStampsAreStartsOrEndsAsTheLayoutHasThem(t *testing.T) {
	for _, l := range layoutForms() {
		rows, err := traceKeys{}.open(strings.NewReader(request{0, "192.0.2.7", "200"}.in(l.form)))
		require.NoError(t, err)
		assert.Equal(t, !strings.Contains(l.form, "<start"), traceKeys{}.with(rows.Layout).ends, l.name)
	}
	for _, name := range []string{"end", "End Time", "end_timestamp", "endTime", "endtime", "finished_at", "completionTime", "span.endTimeUnixNano", "t_stop", "msec", "END_TS"} {
		assert.True(t, traceKeys{time: name, size: "s"}.with(table.Layout{}).ends, name)
		assert.False(t, traceKeys{time: name, size: "s", stamped: true}.with(table.Layout{}).ends, name)
	}
	for _, name := range []string{"time", "send_time", "backend_time", "front_end_time", "FrontEndTime", "endpoint_time", "ENDPOINT_TIME", "pending"} {
		assert.False(t, traceKeys{time: name, size: "s"}.with(table.Layout{}).ends, name)
	}
}

func TestTheManualsLinesAreRecognised(t *testing.T) {
	page, err := os.ReadFile("../docs/reference/logs.md")
	require.NoError(t, err)
	_, block, _ := strings.Cut(strings.ReplaceAll(string(page), "\r", ""), "```log\n# ")
	block, _, _ = strings.Cut(block, "```")
	var names []string
	for sample := range strings.SplitSeq(block, "\n# ") {
		name, line, _ := strings.Cut(sample, "\n")
		d, err := gather(line, traceKeys{})
		require.NoError(t, err, name)
		assert.Equal(t, name, d.layout)
		assert.InDeltaSlice(t, []float64{0.25}, d.latencies, 1e-12, name)
		names = append(names, name)
	}
	for _, l := range layoutForms() {
		assert.Contains(t, names, l.name)
	}
}

// lines writes a request in each form, ten seconds apart, after replacing pairs of texts in the last.
func lines(forms []string, pairs ...string) (content string) {
	for i, form := range forms {
		if i == len(forms)-1 {
			form = strings.NewReplacer(pairs...).Replace(form)
		}
		content += request{10 * i, "192.0.2.7", "200"}.in(form) + "\n"
	}
	return content
}

func TestATimeoutAtAServerIsAJob(t *testing.T) {
	for _, content := range []string{
		lines([]string{haproxyForm, haproxyForm}, "1750", "-1", "----", "sH--"),
		lines([]string{envoyForm, envoyForm}, "1750", "-", "<status> -", "<status> UT"),
		lines([]string{albForm, albForm}, "0.200 1.750 0.050 <status>", "-1 -1 -1 504"),
		lines([]string{albForm, albForm}, "0.200 1.750 0.050 <status>", "2.500 -1 -1 460"),
	} {
		d, err := gather(content, traceKeys{})
		require.NoError(t, err)
		assert.Equal(t, []float64{1.75, 2}, d.works, content)
		assert.Equal(t, []bool{false, true}, d.failed, content)
	}
}

func TestARequestWithNoServerIsNoJob(t *testing.T) {
	nginx := nginxForm + " <end epoch>.000 2.000 <host>:80 1.750"
	for _, content := range []string{
		lines([]string{nginx, nginx}, "<host>:80 1.750", "- -"),
		lines([]string{nginx, nginx}, "<host>:80 1.750", ""),
		lines([]string{nginx, nginx}, "<host>:80", "app"),
		lines([]string{envoyForm, envoyForm}, `"<host>:80"`, `"shop" "-"`),
		lines([]string{haproxyForm, haproxyForm}, "app/<host>", "in/<NOSRV>"),
	} {
		d, err := gather(content, traceKeys{})
		require.NoError(t, err, content)
		assert.Contains(t, d.notices[0].Text, "read 1 job(s), and left out 1 request(s) that reached no server", content)
	}
}

func TestWhereKeepsTheOtherRequestsOfItsPool(t *testing.T) {
	other, search := strings.Replace(haproxyForm, "/a?b", "/c", 1), strings.Replace(haproxyForm, "app/", "search/", 1)
	content := lines([]string{search, other, haproxyForm})
	_, err := gather(content, traceKeys{})
	require.ErrorContains(t, err, `where: backend == "app"`)
	d, err := gather(content, traceKeys{where: `backend == "app" and path != "/c"`, class: "path"})
	require.NoError(t, err)
	assert.Equal(t, []bool{true, false}, d.unwanted)
	assert.Equal(t, []string{"app/192.0.2.7"}, d.serverNames)
	assert.Equal(t, map[string]int32{"/a?b": 0}, d.classNumbers)
}

func TestRoutesToOneServerAreOnePool(t *testing.T) {
	const form = `::1 - - [<start local>] "GET / HTTP/1.1" 200 9 "-" "-" 7 "app" "http://<host>" 20ms`
	_, err := gather(lines([]string{form, form}, "app", "api"), traceKeys{})
	require.NoError(t, err)
	_, err = gather(lines([]string{form, form}, "app", "api", "<host>", "b"), traceKeys{})
	assert.ErrorContains(t, err, "2 pools")
}

func TestWorkSettlesTheTimeAfterTheHeaders(t *testing.T) {
	content := lines([]string{haproxyForm}, "1750", "1250") // 550 ms of 2000 follow them
	_, err := gather(content, traceKeys{})
	require.ErrorContains(t, err, "add work: Ta - TR - Tw - Tc; if the clients are slow, add work: Tr")
	for work, want := range map[string]float64{"Ta - TR - Tw - Tc": 1.8, "Tr": 1.25, "Tr / 1000": 1.25} {
		d, err := gather(content, traceKeys{work: work})
		require.NoError(t, err)
		assert.Equal(t, []float64{want}, d.works, work)
	}
	_, err = gather(content, traceKeys{work: "Tr * 1"})
	require.ErrorContains(t, err, "latency_unit")
	_, err = gather(lines([]string{haproxyForm}, "200/0/0/1750", "1500/0/0/500"), traceKeys{})
	assert.NoError(t, err, "a slow request comes before the headers")
}

func TestOneRequestInAHundredMayNotMatch(t *testing.T) {
	const failure = `2025/03/18 09:00:00 [error] 7#7: *1 upstream timed out, client: ::1, server: a, request: "GET / HTTP/1.1"`
	forms := append(slices.Repeat([]string{envoyForm}, 99), failure, failure, haproxyForm)
	d, err := gather(lines(forms), traceKeys{})
	require.NoError(t, err)
	assert.Contains(t, d.notices[0].Text, "2 line(s) of no request (first on line 100), 1 line(s) of requests that do not match")
	_, err = gather(lines(forms[1:]), traceKeys{})
	assert.ErrorContains(t, err, "1 of its 99 lines of requests do not match Envoy")
}

func TestJSONThatWouldMisleadIsRefused(t *testing.T) {
	for content, want := range map[string]string{
		`{"spans": [{"t": 1}, {"t": 2}]}`:                                "holds a batch",
		`{"spans": [{"t": NaN}]}`:                                        "line 1 has NaN",
		`{"spans": [{"t": 1}]}` + "\n" + `{"spans": [{"t": -Infinity}]}`: "line 2 has -Infinity",
	} {
		_, err := gather(content, traceKeys{time: "spans.0.t"})
		assert.ErrorContains(t, err, want)
	}
}

func TestUnitsOfDurations(t *testing.T) {
	const content = "t,a,b\n0,250,1.5s\n"
	for want, k := range map[float64]traceKeys{
		0.25: {latency: "a", latencyUnit: "ms"}, 0.0005: {latency: "2 * a", latencyUnit: "us"}, 1.5: {latency: "b", latencyUnit: "ms"},
	} {
		k.time, k.size, k.sizeUnit = "t", k.latency, k.latencyUnit
		d, err := gather(content, k)
		require.NoError(t, err)
		assert.Equal(t, []float64{want, want}, append(d.sizes, d.latencies...))
	}
}

func TestSeveralFilesAreOneLog(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "logs [old]")
	require.NoError(t, os.Mkdir(dir, 0o777))
	write := func(name, content string) {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666))
	}
	write("a.log", request{50, "b", "200"}.in(envoyForm))
	write("a.log.1", collectors()["CRI"](lines([]string{envoyForm, envoyForm})))
	write("a.log.2", "")
	write("b.log", lines([]string{haproxyForm}))
	read := func(text, name string) (*File, *Case, error) {
		file, err := Read(strings.NewReader(text), name)
		if err != nil {
			return nil, nil, err
		}
		c, err := file.Case(0)
		return file, c, err
	}
	readFiles := func(files string) (*File, *Case, error) {
		return read("servers: 2\npolicy: {kind: jsq}\narrivals: {trace: {file: "+files+"}}", filepath.Join(dir, "f.yaml"))
	}
	for _, files := range []string{"a.log*", "[a.log.2, a.log.1, a.log]", "[a.log, 'a.*']"} {
		file, c, err := readFiles(files)
		require.NoError(t, err, files)
		assert.Equal(t, []float64{0, 10, 50}, c.System.Arrivals.Trace.Times, files)
		assert.Len(t, file.Inputs(), 3, files)
		_, again, err := read(string(c.JSON), "elsewhere/f.json")
		require.NoError(t, err, files)
		assert.Equal(t, c.System.Arrivals.Trace, again.System.Arrivals.Trace, files)
	}
	for files, want := range map[string]string{"c.log*": "no file has such a name", "'*.log'": "b.log: its layout (HAProxy httplog)", "[a.log.2]": "empty"} {
		_, _, err := readFiles(files)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzLayouts(f *testing.F) {
	for _, l := range layoutForms() {
		f.Add(lines([]string{l.form}))
	}
	for _, wrap := range collectors() {
		f.Add(wrap(request{0, "a", "200"}.in(envoyForm)))
	}
	f.Fuzz(func(t *testing.T, content string) {
		d, err := gather(content, traceKeys{})
		if err != nil {
			return
		}
		for _, length := range []int{len(d.latencies), len(d.works), len(d.held), len(d.servers), len(d.failed)} {
			require.Contains(t, []int{0, d.rows}, length)
		}
	})
}
