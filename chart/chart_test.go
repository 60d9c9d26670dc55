package chart_test

import (
	"bytes"
	"encoding/xml"
	"image/png"
	"io"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/result"
)

func written(t *testing.T, f chart.Figure, format string) *bytes.Buffer {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, f.Write(&out, format))
	return &out
}

func TestAwkwardValuesAndText(t *testing.T) {
	f := chart.Figure{Title: "λ <script>&\x01", Panels: []chart.Panel{{Y: chart.Axis{Log: true}}, {}}}
	for style := chart.Line; style <= chart.Bars; style++ {
		points := []chart.Point{{X: 0, Y: 0}, {X: 1, Y: math.NaN()}, {X: 2, Y: 1, Low: -1, High: 3}, {X: 3, Y: 1}}
		f.Panels[0].Series = append(f.Panels[0].Series, chart.Series{Name: "</text>", Style: style, Color: -int(style), Points: points})
	}
	_, err := png.Decode(written(t, f, "png"))
	require.NoError(t, err)
	assert.True(t, bytes.HasPrefix(written(t, f, "pdf").Bytes(), []byte("%PDF")))
	svg := written(t, f, "svg")
	assert.Contains(t, svg.String(), "&lt;script&gt;&amp;")
	for decoder := xml.NewDecoder(svg); err == nil; {
		_, err = decoder.Token()
	}
	assert.ErrorIs(t, err, io.EOF, "the SVG is well formed")
}

func TestSnapshotsAreDrawnAgainstTime(t *testing.T) {
	res := new(result.Result)
	for _, time := range []float64{1, 2} {
		for _, method := range []result.Method{result.Simulation, result.Fluid, result.CLT} {
			res.Rows = append(res.Rows, result.Row{Key: result.Key{Metric: result.Queue, Group: result.All, Time: result.Some(time)}, Method: method, Value: 3 * time})
		}
	}
	f := chart.Of(res)
	require.Len(t, f.Panels, 1)
	for i, style := range []chart.Style{chart.Marks, chart.Line, chart.Band} {
		assert.Equal(t, style, f.Panels[0].Series[i].Style)
		assert.Equal(t, []chart.Point{{X: 1, Y: 3}, {X: 2, Y: 6}}, f.Panels[0].Series[i].Points)
	}
}

func TestWindowsAreNotSnapshots(t *testing.T) {
	res := new(result.Result)
	add := func(metric result.Metric, time float64) {
		res.Rows = append(res.Rows, result.Row{Key: result.Key{Metric: metric, Group: result.All, Time: result.Some(time)}, Method: result.Simulation, Value: time})
	}
	add(result.ResponseP99, 1)
	add(result.ResponseP99, 2)
	add(result.Queue, 2)
	f := chart.Of(res)
	require.Len(t, f.Panels, 1, "one snapshot is no curve")
	assert.Equal(t, []chart.Point{{X: 1, Y: 1}, {X: 2, Y: 2}}, f.Panels[0].Series[0].Points)
}
