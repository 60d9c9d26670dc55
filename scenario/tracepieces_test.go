package scenario

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/table"
)

// outcome is all that comes of a file.
type outcome struct {
	data
	rowWarnings result.Notices
	err         string
}

func readInPieces(content []byte, k traceKeys, size int) (got outcome) {
	k.pieceSize = size
	rows, err := k.open(bytes.NewReader(content))
	var log jobLog
	if err == nil {
		err = log.read(rows, k)
	}
	if err == nil {
		err = log.handOver(&got.data)
	}
	if err != nil {
		return outcome{err: err.Error()}
	}
	got.rowWarnings = rows.Warnings
	return got
}

// madeUpTrace returns a trace of some format, in which a few rows are odd or bad.
func madeUpTrace(t *testing.T, r *rand.Rand) ([]byte, traceKeys) {
	t.Helper()
	pick := func(from ...string) string { return from[r.IntN(len(from))] }
	k := traceKeys{time: "time", size: "size * 2", key: "key", class: pick("", "key"), where: pick("", `key != "k3"`, "size > 400")}
	format, clock, lineEnd := pick(",", ";", "\t", "json", "pattern"), r.IntN(4), pick("\n", "\r\n")
	var text strings.Builder
	switch format {
	case "pattern":
		var err error
		k.pattern, err = table.NewPattern(`^(?P<note>[^|]*)\|(?P<time>[^|]*)\|(?P<size>[^|]*)\|(?P<key>[^|]*)\|`)
		require.NoError(t, err)
	case "json":
	default:
		text.WriteString(pick("", "A title\n\n") + strings.Join([]string{"note", "time", "size", "key", "more"}, format) + lineEnd)
	}
	sum, calm := 0, 20+r.IntN(200)
	for i := range 60 {
		stamp := []string{
			fmt.Sprintf("%d.%04d", 1700000000+i, r.IntN(10000)),
			fmt.Sprintf("2024-03-04T10:%02d:%02d.25+01:00", i/20, r.IntN(60)),
			fmt.Sprintf("%d/4/2024 10:00:%02d", 2+i/5, r.IntN(60)),
			fmt.Sprintf("4/%d/2024 10:00:%02d", 2+i/5, r.IntN(60)),
		}[clock]
		size := r.IntN(500)
		cells := []string{"get", stamp, fmt.Sprint(size), fmt.Sprint("k", r.IntN(1+i/4)), "x"}
		switch r.IntN(calm) {
		case 0:
			cells[0] = pick("Total", "Mean", "count")
		case 1:
			cells[0], cells[2] = "Sum", fmt.Sprint(sum)
		case 2:
			cells[2] = pick("1.234", `"1,234"`, "0.5", `"0,5"`)
		case 3:
			cells[r.IntN(5)] = pick("", "-1", "20/4/2024 10:00:00", `"open`, "a"+format+"b")
		case 4, 5:
			cells[4*r.IntN(2)] = `"a` + lineEnd + pick("", "b", strings.Repeat(format, 4), strings.Repeat("long\n", 30)) + `"`
		case 6, 7:
			text.WriteString(pick("", " ", format) + lineEnd)
		}
		sum += size
		switch format {
		case "json":
			fmt.Fprintf(&text, `{"note": %q, "time": %q, "size": %q, "key": %q}`, cells[0], cells[1], cells[2], cells[3])
		case "pattern":
			text.WriteString(strings.Join(cells, "|"))
		default:
			text.WriteString(strings.Join(cells, format))
		}
		if i < 59 || r.IntN(2) == 0 {
			text.WriteString(lineEnd)
		}
	}
	return []byte(text.String()), k
}

func TestPiecesChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	r := rand.New(rand.NewPCG(1, 1))
	var refused, warned int
	const files = 60
	for range files {
		content, k := madeUpTrace(t, r)
		want := readInPieces(content, k, len(content)+1) // one piece, which the scanner reads itself
		for _, size := range []int{20 + r.IntN(80), 100 + r.IntN(400)} {
			runtime.GOMAXPROCS(1 + r.IntN(3))
			require.Equal(t, want, readInPieces(content, k, size), "in pieces of %d:\n%s", size, content)
		}
		refused, warned = refused+min(1, len(want.err)), warned+min(1, len(want.rowWarnings))
	}
	assert.Greater(t, min(refused, warned, files-refused-warned), files/10, "each kind of outcome is met")
}

func TestPiecesOfACutArchiveFailAtTheSameLine(t *testing.T) {
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	_, _ = z.Write([]byte("time,note\n" + strings.Repeat("1,"+strings.Repeat("x", 500)+"\n", 3000)))
	require.NoError(t, z.Close())
	k := traceKeys{time: "time"}
	assert.Equal(t, 3000, readInPieces(zipped.Bytes(), k, 5000).rows)
	assert.Equal(t, "after line 3001: unexpected EOF", readInPieces(zipped.Bytes()[:zipped.Len()-4], k, 5000).err)
}

func TestPiecesKeepToTheLimitOfClasses(t *testing.T) {
	var text strings.Builder
	text.WriteString("time,name\n")
	for i := range limit.Classes + 1000 {
		fmt.Fprintf(&text, "%d,c%d\n", i, i)
	}
	got := readInPieces([]byte(text.String()), traceKeys{time: "time", class: "name"}, 1000)
	assert.Equal(t, fmt.Sprintf("line %d, column name: the class has more values than the limit of %d", limit.Classes+2, limit.Classes), got.err)
}

func TestAKeyThatOnlyALatePieceHasIsSeen(t *testing.T) {
	plain := strings.Repeat(`{"time": 1, "note": "`+strings.Repeat("x", 1000)+`"}`+"\n", 1100)
	k := traceKeys{time: "time", where: "late == nil"}
	got := readInPieces([]byte(plain+`{"time": 2, "late": 1}`+"\n"+plain[:len(plain)/10]), k, 10_000)
	assert.Equal(t, 1210, got.rows)
	assert.True(t, got.notices.Has(result.RowsLeftOut))
	assert.Contains(t, readInPieces([]byte(plain), k, 10_000).err, `there is no column "late"`)
}
