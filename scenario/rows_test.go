package scenario_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
)

// readWith reads a scenario that names the file "log".
func readWith(t *testing.T, content string, sets ...string) (*scenario.Case, error) {
	t.Helper()
	dir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dir, "log"), []byte(content), 0o666))
	file, err := scenario.Read(strings.NewReader(farm), filepath.Join(dir, "f.yaml"), sets...)
	require.NoError(t, err)
	return file.Case(0)
}

const (
	asSamples = "size={dist: empirical, file: log, column: ms}"
	asJobs    = "arrivals={trace: {file: log, time: t, size: ms}}"
)

// checkSamples holds a file against its samples and a part of its warning, if it has one.
func checkSamples(t *testing.T, content, warning string, samples ...float64) {
	t.Helper()
	c, err := readWith(t, content, asSamples)
	require.NoError(t, err, content)
	want, err := dist.NewEmpirical(samples)
	require.NoError(t, err)
	assert.Equal(t, want, c.System.Size, content)
	if warning == "" {
		assert.Empty(t, said(c, result.Warning), content)
	} else {
		assert.Contains(t, strings.Join(said(c, result.Warning), "\n"), warning, content)
	}
}

func TestSummaryRowsAreNotSamples(t *testing.T) {
	const rows = "name,ms\na,10\nb,20\nc,40\n"
	for content, warning := range map[string]string{
		rows + "Total,70\n":                                                                       `size: log: left out as a summary of other rows: "Total" on line 5`,
		rows + "\nTOTAL:,71":                                                                      `"TOTAL:" on line 6`,
		rows + "Sum,70\nAverage,23.3\nMax,40\nCount,3\n":                                          `"Max" on line 7 and 1 more`,
		rows + "Total (ms),70\n":                                                                  "Total (ms)",
		rows + "Total rows: 3\n":                                                                  "Total rows",
		"name;ms\na;10\nb;20\nc;40\nSumme;70\n":                                                   "Summe",
		"name,ms\nGrand Total,70\na,10\nb,20\nc,40\n":                                             "Grand Total",
		"name,ms\na,10\nb,20\nEast Total,30\nc,40\nWest Total,40\n":                               `"East Total" on line 4, "West Total" on line 6`,
		"name,ms\na,10\nb,20\nSum,30\nMean,15\nc,40\n":                                            `"Sum" on line 4, "Mean" on line 5`,
		"day,name,ms\n1,a,10\n1,b,20\n1,Subtotal,30\n2,c,40\n":                                    "Subtotal",
		"area,name,ms\nE,a,10\nE,b,20\nE,Total,30\nW,c,40\n":                                      "Total",
		"at,name,ms\n1Z,a,10\n1Z,b,20\n1Z,Total,31\n2Z,c,40\n":                                    "Total",
		"year,ms\n2023,10\n2023,20\n2023 Total,30\n2024,40\n":                                     "2023 Total",
		"ms\tname\n10\ta\n20\tb\n40\tc\n70\tTotal\n":                                              "Total",
		`{"ms":10}` + "\n" + `{"ms":20}` + "\n" + `{"ms":40}` + "\n" + `{"name":"Total","ms":70}`: "Total",
	} {
		checkSamples(t, content, warning, 10, 20, 40)
	}
	_, err := readWith(t, "ms\n10\n20\nTotal\n30\n", asSamples)
	assert.ErrorContains(t, err, `line 4, column ms: "Total" is not a number`)
}

func TestDataWithTheNameOfASummaryStays(t *testing.T) {
	for content, warning := range map[string]string{
		"op,ms\nsum,10\nsort,20\nsum,40\n":         `read as data, though labelled like a summary: "sum" on line 2, "sum" on line 4`,
		"film,ms\nUp,10\nTotal Recall,20\nJaws,40": "read as data",
		"part,ms\ntotal,10\ntotal,20\ntotal,40\n":  "read as data",
		"id,op,ms\n1,sort,10\n2,sum,20\n3,max,40":  "",
		"path,ms\n/a,10\n/b,20\n/cart/total,40\n":  "",
	} {
		checkSamples(t, content, warning, 10, 20, 40)
	}
}

func TestSummaryRowsAreNotJobs(t *testing.T) {
	for _, content := range []string{
		"t,ms\n1,10\n2,20\nTotal,30\n",
		"t,ms\n1,10\nAverage,11\n2,20\n",
		"name,t,ms\na,1,10\nb,2,20\nTotal,3,30\n",
		"name,t,ms\na,1,10\nb,2,20\nMean,,15\n",
	} {
		c, err := readWith(t, content, asJobs)
		require.NoError(t, err, content)
		assert.Equal(t, []float64{10, 20}, c.System.Arrivals.Trace.Sizes, content)
		assert.Len(t, said(c, result.Warning), 1, content)
	}
}

func TestAQuoteHidesNoRows(t *testing.T) {
	for _, content := range []string{
		"name\tms\n\"a\t10\nb\t20\nc\"\t40\n",
		"ms\tname\n10\t\"a\n20\tb\n40\tc\"\n",
		"ms\tname\n10\t\"a\" said b\n20\t5\" disk\n40\t\"",
		"a\tms\tb\n\"x\t10\ty\"\n\"\t20\t\"\nx\t40\ty\n",
		// As spreadsheets write them:
		"name\tms\n\"a\tb\"\t\"10\"\n\"two\nlines\"\t20\n\"\"\"c\"\"\"\t40\n",
		"ms\tname\r\n10\t\"two\r\n\r\nlines\"\r\n20\tb\r\n40\t\"a\tb\"\r\n",
	} {
		checkSamples(t, content, "", 10, 20, 40)
	}
	_, err := readWith(t, "name\tms\n\"a\nb\t20\nc\"\t40\n", asSamples)
	require.ErrorContains(t, err, "line 2: a cell begins with a quote that is not closed")
	_, err = readWith(t, "name,ms\n\"a,10\nb,20\nc\",40\nd,5\n", asSamples)
	require.ErrorContains(t, err, "line 2: a quote opens a cell that runs to line 4")
}

// The cases are the table of marks in the scenario reference.
func TestAMarkThatCouldPartThousands(t *testing.T) {
	for _, c := range []struct {
		separator, other string
		otherValue       float64
		decimal, refused string
	}{
		{";", "0.5", 0.5, "1.234", "1,234"},
		{"\t", "0,5", 0.5, "1,234", "1.234"},
		{";", "5", 5, "1,234", "1.234"},
		{",", "5", 5, "1.234", "1,234"},
		{"\t", "5", 5, "1.234", "1,234"},
	} {
		file := func(cell string) string {
			return strings.ReplaceAll("name|ms\na|\""+cell+"\"\nb|"+c.other+"\n", "|", c.separator)
		}
		checkSamples(t, file(c.decimal), "", 1.234, c.otherValue)
		_, err := readWith(t, file(c.refused), asSamples)
		assert.ErrorContains(t, err, "is ambiguous")
	}
}
