package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// stamps gathers a column of times. It is a [Gatherer].
type stamps struct {
	clock *Clock
	times []float64
	whole *stamps
}

func (g *stamps) Reset() { g.times = nil }

func (g *stamps) Row() error {
	t, err := g.clock.Read()
	g.times = append(g.times, t)
	return err
}

func (g *stamps) Join() bool {
	g.whole.times = append(g.whole.times, g.times...)
	return true
}

// secondsOf reads cells as seconds from the first, and holds that pieces change nothing.
func secondsOf(t *testing.T, format string, cells ...string) ([]float64, error) {
	t.Helper()
	read := func(size int) ([]float64, error) {
		s, err := NewScanner(strings.NewReader("t\tx\n"+strings.Join(cells, "\t1\n")+"\t1\n"), "t")
		require.NoError(t, err)
		var whole *stamps
		gather := func(s *Scanner) *stamps {
			column, _ := s.Select("t")
			return &stamps{clock: s.Clock(column, "", format), whole: whole}
		}
		blank := s.Fork()
		whole = gather(s)
		if err := s.EachInPieces(whole.Row, Split{Size: size, Blank: blank, Gather: func(s *Scanner) Gatherer { return gather(s) }}); err != nil {
			return nil, err
		}
		return whole.times, whole.clock.Settle(whole.times)
	}
	times, err := read(PieceSize)
	inPieces, errInPieces := read(70)
	require.Equal(t, times, inPieces)
	require.Equal(t, err, errInPieces)
	for i := range times {
		times[i] = (inPieces[i] - inPieces[0]) / 1e9
	}
	return times, err
}

func TestStampsWithNoOffset(t *testing.T) {
	for _, c := range []struct {
		format, cells string
		want          []float64
	}{
		{"", "23:59:58|00:00:01.5|23:59:59|00:00:02", []float64{0, 3.5, 1, 4}},
		{"%H:%M:%S", "23:59:58|00:00:01|14:00:00|23:00:00|00:00:00", []float64{0, 3, 50402, 82802, 86402}},
		{"%T", "00:00:02|00:00:01|00:00:00|23:59:59|23:59:58", []float64{0, -1, -2, -3, -4}},
		{"%M:%S.%f", "59:59.5|00:00.5", []float64{0, 1}},
		{"", "Dec 31 23:59:58|Jan  1 00:00:01|Jan 1 00:00:02", []float64{0, 3, 4}},
		{"%b %e %T", "Dec 31 23:59:58|Jan  1 00:00:01", []float64{0, 3}},
		{"%b %e %T", "Feb 28 23:59:58|Mar  1 00:00:01", []float64{0, 3}},
		{"%b %e %T", "Feb 28 23:59:58|Feb 29 00:00:01|Mar  1 00:00:01", []float64{0, 3, 86403}},
		{"", "2025-03-30 01:59:58 CET|2025-03-30 03:00:01 CEST|2025-03-30 03:00:02 CEST", []float64{0, 3, 4}},
		{"%F %T %Z", "2025-11-02 01:59:58 EDT|2025-11-02 01:00:01 EST|2025-11-02 03:00:02 -03|2025-11-02 06:00:03 UTC", []float64{0, 3, 4, 5}},
		{"%F %T %z %Z", "2025-11-02 01:59:58 -0500 CDT|2025-11-02 01:00:01 -0600 CST", []float64{0, 3}},
		{"", "2025-03-30 01:59:58|2025-03-30 03:00:01|2025-03-30 01:59:59|2025-03-30 03:00:02", []float64{0, 3, 1, 4}},
		{"", "2025-10-26 02:59:58|2025-10-26 02:00:01|2025-10-26 02:59:59|2025-10-26 02:00:02|2025-10-26 02:00:03", []float64{0, 3, 1, 4, 5}},
		// No change: a Saturday, a sparse log, stamps in UTC, and one long request.
		{"", "2025-03-29 01:59:58|2025-03-29 01:59:59|2025-03-29 03:00:00", []float64{0, 1, 3602}},
		{"", "2025-03-30 00:59:00|2025-03-30 01:59:00|2025-03-30 03:00:00", []float64{0, 3600, 7260}},
		{"", "2025-03-30 01:59:58Z|2025-03-30 01:59:59Z|2025-03-30 03:00:00Z", []float64{0, 1, 3602}},
		{"", "2025-10-26 02:59:00|2025-10-26 02:01:00|2025-10-26 02:59:01|2025-10-26 02:59:02", []float64{0, -3480, 1, 2}},
	} {
		got, err := secondsOf(t, c.format, strings.Split(c.cells, "|")...)
		require.NoError(t, err, c.cells)
		assert.Equal(t, c.want, got, c.cells)
	}
}

func TestStampsThatDoNotTellTheTimeAreRefused(t *testing.T) {
	for _, c := range []struct{ format, cells, want string }{
		{"", "17:00:00|18:00:00|08:00:00", "go back by 10h0m0s at job 3"},
		{"%d %T", "30 23:59:59|01 00:00:00", "whole date"},
		{"", "01:59:58|01:59:59|03:00:00", "summer time"},
		{"", "2025-03-18 09:00:00 IST", "the zone IST"},
		{"%F %T %Z", "2025-03-18 09:00:00 CST", "the zone CST"},
		{"", "2025-03-18 09:00:00|09:00:01", "is a time of day, but the first row"},
	} {
		_, err := secondsOf(t, c.format, strings.Split(c.cells, "|")...)
		assert.ErrorContains(t, err, c.want, c.cells)
	}
}

func TestALogThroughAChangeOfTheClocks(t *testing.T) {
	for _, c := range []struct {
		at            string
		before, after int // hours east
	}{{"2025-03-30T01:00:00Z", 1, 2}, {"2025-10-26T01:00:00Z", 2, 1}, {"2025-03-09T07:00:00Z", -5, -4}, {"2025-11-02T06:00:00Z", -4, -5}} {
		at, err := time.Parse(time.RFC3339, c.at)
		require.NoError(t, err)
		var cells []string
		var want []float64
		for i := range 1000 {
			since := 30*i - 100*(i%7/6) // some requests are logged late
			east := c.before
			if since >= 15000 {
				east = c.after
			}
			cells, want = append(cells, at.Add(time.Duration(since-15000+3600*east)*time.Second).Format(time.DateTime)), append(want, float64(since))
		}
		got, err := secondsOf(t, "", cells...)
		require.NoError(t, err)
		assert.Equal(t, want, got, c.at)
		if c.after < c.before {
			for name, mixed := range map[string][]string{"sorted": slices.Sorted(slices.Values(cells)), "two logs": slices.Concat(cells, cells)} {
				_, err = secondsOf(t, "", mixed...)
				assert.ErrorContains(t, err, "summer time", name)
			}
		}
	}
}

func TestOrigin(t *testing.T) {
	for cell, want := range map[string]string{
		"1742288400121 ms": "1742288400 121000000 true", "2025-03-18T09:00:00.5Z s": "1742288400 0 true", "1500 ms": "1 500000000 false",
	} {
		cell, unit, _ := strings.Cut(cell, " ")
		s := &Scanner{cells: []string{cell}}
		c := s.Clock(0, unit, "")
		_, err := c.Read()
		require.NoError(t, err)
		seconds, nanoseconds := c.Origin()
		assert.Equal(t, want, fmt.Sprint(seconds, nanoseconds, c.OnWall()))
	}
}
