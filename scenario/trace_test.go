package scenario_test

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

const cleanTrace = "time,in_tokens,out\n2024-03-04 23:59:59.5,1,2.5\n2024-03-05 00:00:00.1,3,0\n2024-03-05 00:00:00.1,1200,1\n"

func readTrace(dir, content string, sets ...string) (*sim.Trace, error) {
	if err := os.WriteFile(filepath.Join(dir, "log"), []byte(content), 0o666); err != nil {
		return nil, err
	}
	const text = "servers: 2\npolicy: {kind: sq}\narrivals:\n  trace: {file: log, time: time, size: 2*in_tokens + out}\n"
	file, err := scenario.Read(strings.NewReader(text), filepath.Join(dir, "f.yaml"), sets...)
	if err != nil {
		return nil, err
	}
	c, err := file.Case(0)
	if err != nil {
		return nil, err
	}
	return c.System.Arrivals.Trace, nil
}

// spellings are the clean trace as people have it.
func spellings() map[string]string {
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	_, _ = z.Write([]byte(cleanTrace))
	_ = z.Close()
	wide := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, mark).NewEncoder().String(cleanTrace)
		return text
	}
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTrace) }
	return map[string]string{
		"clean":           cleanTrace,
		"gzip":            zipped.String(),
		"byte-order mark": "\ufeff" + cleanTrace,
		"UTF-16":          wide(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16, no mark": wide(unicode.BigEndian, unicode.IgnoreBOM),
		"CRLF, no last":   strings.TrimSpace(swap("\n", "\r\n")),
		"CR":              swap("\n", "\r"),
		"tabs":            swap(",", "\t"),
		"decimal commas":  swap(",", ";", ".", ","),
		"title":           "Requests, by time of day\n\n" + cleanTrace,
		"empty rows":      swap("\n", "\n\n,,\n  \n"),
		"names":           swap("time", " TIME ", "in_tokens", "In Tokens"),
		"quoted":          swap(",2.5", `, "2.5"`, "1200", `"1,200.0"`),
		"zones":           swap("2024-03-04 23:59:59.5", "2024-03-05T01:59:59.500+02:00", " 00:00:00.1", "T00:00:00.1Z"),
		"lower case":      swap(" 23:59:59.5", "t23:59:59.5z", " 00:00:00.1", "t01:00:00.1+01:00"),
		"total":           cleanTrace + "Total,1204,3.5\n",
		"epoch":           swap("2024-03-04 23:59:59", "1709596799", "2024-03-05 00:00:00", "1709596800"),
		"day first":       swap("2024-03-04", "14/03/2024", "2024-03-05", "15/03/2024"),
		"out of order":    "out,time,in_tokens\n0,7.6,3\n2.5,7,1\n1,76e-1,1200\n",
		"JSON Lines":      `{"time": 0, "in_tokens": "1", "out": 2.5}` + "\n\n" + `{"out": 0, "x": [], "in_tokens": 3, "time": 0.6}` + "\n" + `{"time": 0.6, "in_tokens": 1200, "out": 1}`,
	}
}

func TestEverySpellingGivesTheSameTrace(t *testing.T) {
	want, dir := &sim.Trace{Times: []float64{0, 0.6, 0.6}, Sizes: []float64{4.5, 6, 2401}}, t.TempDir()
	for name, content := range spellings() {
		got, err := readTrace(dir, content)
		require.NoError(t, err, name)
		assert.Equal(t, want, got, name)
	}
	got, err := readTrace(dir, "time,in_tokens,out\n1709596799500000001,1,2.5\n1709596800700000001,3,0\n1709596800700000001,1200,1\n",
		"arrivals.trace.time_unit=ns", "arrivals.trace.speedup=2")
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestBadTracesNameTheirPlace(t *testing.T) {
	const header = "time,in_tokens,out\n"
	for content, want := range map[string]string{
		header + "1,1,1\n\n2,x,1\n":       `line 4, column in_tokens: "x" is not a number`,
		header + "1,1,\n":                 "line 2, column out: there is no value",
		header + "1,1\n":                  "line 2, column 3: the row has 2 fields",
		header + "1,1,2,5\n":              "the row has 4 fields",
		header + "1,-1,1\n":               "line 2, column 2*in_tokens + out: the size is -1",
		header + "1,NaN,1\n":              "is not a number",
		header + "1,\"1,1\n":              "line 2",
		header + "1,\"1,234\",1\n":        `line 2: "1,234" is ambiguous`,
		header + "03/04/2024 10:00,1,1\n": "the day or the month could come first",
		header + "1709596799500,1,1\n":    "time_unit",
		header + "2024-03-04 10:00,1,1\n2024-03-04 10:00Z,1,1\n": "line 3, column time: \"2024-03-04 10:00Z\" is a date and time with a zone",
		header:                              "no rows",
		"time;in_tokens;out\n1;1.234;0,5\n": `"1.234" is ambiguous`,
		"time;in_tokens;out\n1;2.906;5\n":   `"2.906" is ambiguous`,
		"tine,in_tokens,out\n1,1,1\n":       `there is no column "time"; did you mean "tine"?`,
		"time,in_tokens,out,out\n1,1,1,1\n": `both called "out"`,
		`{"time": 1, "in_tokens": 1, "out": 1}` + "\n{\"time\": 2,": "line 2 is not a JSON object",
		spellings()["gzip"][:60]:                                    "unexpected EOF",
		"":                                                          "empty",
	} {
		_, err := readTrace(t.TempDir(), content)
		require.ErrorContains(t, err, want)
		assert.ErrorContains(t, err, "line 4: arrivals.trace")
	}
}

func FuzzTrace(f *testing.F) {
	for _, content := range spellings() {
		f.Add([]byte(content))
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte) {
		if trace, err := readTrace(dir, string(content)); err == nil {
			require.Zero(t, trace.Times[0])
			require.Len(t, trace.Sizes, len(trace.Times))
			require.IsNonDecreasing(t, trace.Times)
		}
	})
}
