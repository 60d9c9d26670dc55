package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// tuningPanels draws the candidates' figures against each key that was varied, or
// where that is no number, from the best to the worst.
func tuningPanels(res *result.Result) (panels []Panel) {
	t := res.Tuning
	candidates := slices.DeleteFunc(slices.Clone(t.Candidates), func(c result.Candidate) bool { return len(c.Rows) == 0 || c.Rows[0].Far })
	if len(candidates) == 0 {
		return nil
	}
	slices.SortStableFunc(candidates, func(a, b result.Candidate) int { return cmp.Compare(a.Rows[0].Value, b.Rows[0].Value) })
	least, most := candidates[0].Rows[0].Value, candidates[len(candidates)-1].Rows[0].Value
	up := Axis{Label: labelOf(t.Minimized, res.TimeUnit) + ", by " + string(t.Method), Log: least > 0 && most > 20*least}
	given := res.Rows.Where(func(r result.Row) bool {
		return r.Key == t.Minimized && r.Method == t.Method && !r.Far && len(r.Case) > 0 && r.Case[0].Text() == "given"
	})
	for i, setting := range t.Best {
		p := Panel{Title: "best at " + words.Setting(setting.Key, setting.Value), X: Axis{Label: words.Key(setting.Key)}, Y: up}
		_, notNumber := strconv.ParseFloat(setting.Text(), 64)
		if notNumber != nil {
			p.Title, p.X.Label = "", "candidates for "+words.Key(setting.Key)+", by rank"
		}
		passing, missing := Series{Name: "candidate", Style: Marks}, Series{Name: "does not meet the targets", Style: Marks, Color: 3}
		best := Series{Name: "best", Style: Marks, Color: 1}
		left, right := math.Inf(1), math.Inf(-1)
		for rank, c := range candidates {
			x := float64(rank + 1)
			if notNumber == nil {
				x, _ = strconv.ParseFloat(c.Case[i].Text(), 64)
			}
			left, right = min(left, x), max(right, x)
			series := &passing
			if c.Case.String() == t.Best.String() {
				series = &best
			} else if c.Verdict != result.Pass {
				series = &missing
			}
			series.Points = append(series.Points, At(x, c.Rows[0]))
		}
		level := Series{Name: "as given", Style: Dashed, Color: 4}
		for _, row := range given {
			level.Points = []Point{{X: left, Y: row.Value}, {X: right, Y: row.Value}}
		}
		p.Series = slices.DeleteFunc([]Series{level, passing, missing, best}, func(s Series) bool { return s.Points == nil })
		if unanswered := len(t.Candidates) - len(candidates); unanswered > 0 {
			p.Title = strings.TrimPrefix(fmt.Sprintf("%s. %d of %d candidates have no figure", p.Title, unanswered, len(t.Candidates)), ". ")
		}
		panels = append(panels, p)
	}
	return panels
}
