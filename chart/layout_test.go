package chart

import (
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
)

func onePoint(label, name string, color int, y float64) Panel {
	return Panel{Y: Axis{Label: label}, Series: []Series{{Name: name, Color: color, Points: []Point{{X: 1, Y: y}}}}}
}

func TestAxesWithOneLabelShareTheirRange(t *testing.T) {
	panels := []Panel{onePoint("wait", "a", 0, 1), onePoint("wait", "a", 0, 11), onePoint("loss", "a", 0, 100)}
	got := Figure{Panels: panels, SameScales: true}.layOut().panels
	for _, p := range got[:2] {
		if p.Y.Min > 1 || p.Y.Max < 11 || p.Y.Max > 12 {
			t.Errorf("the waits 1 and 11 have the range %v to %v", p.Y.Min, p.Y.Max)
		}
	}
	if got[2].Y.Min < 50 {
		t.Errorf("the loss of 100 has a range from %v", got[2].Y.Min)
	}
	if panels[0].Y.Max != 0 {
		t.Error("the caller's panels were changed")
	}
}

func TestOneLegendOnlyWhereItIsTrueOfEveryPanel(t *testing.T) {
	for name, c := range map[string]struct {
		second Panel
		want   int
	}{
		"the same series":         {onePoint("", "a", 0, 1), 1},
		"another series":          {onePoint("", "b", 1, 1), 2},
		"a name in two colours":   {onePoint("", "a", 1, 1), 0},
		"a colour with two names": {onePoint("", "b", 0, 1), 0},
	} {
		l := Figure{Panels: []Panel{onePoint("", "a", 0, 1), c.second}}.layOut()
		if len(l.common) != c.want || (len(l.own[1]) == 0) != (c.want > 0) {
			t.Errorf("%s: %d common entries and %d of the panel's own", name, len(l.common), len(l.own[1]))
		}
	}
}

func TestStepsKeepAValueUntilTheNextPoint(t *testing.T) {
	got := stairs([]vg.Point{{X: 0, Y: 1}, {X: 2, Y: 3}})
	if want := []vg.Point{{X: 0, Y: 1}, {X: 2, Y: 1}, {X: 2, Y: 3}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
