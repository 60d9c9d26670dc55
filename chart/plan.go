package chart

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/present"
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// trialPanels draws each target's figure against the numbers of servers, or the traffic, that a
// plan tried. With a metric, it draws only the targets on that.
func trialPanels(res *result.Result, only result.Key) (panels []Panel) {
	across, answer := words.Varied(res.Answer().Varied())
	title := answer + " servers are the fewest"
	if across != "servers" {
		across = trafficName(across)
		title = fmt.Sprintf("the highest %s is %v", across, answer)
	}
	bounds := map[result.Key][]result.Optional{}
	for _, target := range res.Targets {
		target.Time = result.Optional{}
		bounds[target.Key] = append(bounds[target.Key], result.Some(target.Bound))
	}
	for _, a := range present.Aims(res.Tried) {
		if only.Metric != "" && (a.Metric != only.Metric || a.Group != only.Group) {
			continue
		}
		var bound result.Optional
		if rest := bounds[a.Key]; len(rest) > 0 {
			bound, bounds[a.Key] = rest[0], rest[1:]
		}
		p := Panel{Title: title, X: Axis{Label: across}, Y: Axis{Label: trialLabel(a.Key, a.Rows, res.TimeUnit)}}
		p.addTrials(res.Tried, a.Rows, bound)
		panels = append(panels, p)
	}
	return panels
}

func trialLabel(key result.Key, rows map[int]result.Row, unit string) string {
	times := map[result.Optional]bool{}
	for _, row := range rows {
		times[row.Time], key.Time = true, row.Time
	}
	if len(times) == 1 {
		return labelOf(key, unit)
	}
	key.Time = result.Optional{}
	return labelOf(key, unit) + " at its worst time"
}

func (p *Panel) addTrials(trials []result.Trial, rows map[int]result.Row, bound result.Optional) {
	meets, misses := Series{Name: "meets every target", Style: Marks}, Series{Name: "does not", Style: Marks, Color: 1}
	unsure := Series{Name: "is not shown to", Style: Marks, Color: 3}
	var all []placedMember
	for i, trial := range trials {
		var m placedMember
		_, m.x = trial.Varied()
		row, found := rows[i]
		switch {
		case !found:
			m.trouble = troubleOf(trial.Code, "no figure")
		case row.Far:
			m.trouble = onlyFar
		case trial.Verdict == result.Pass:
			meets.Points = append(meets.Points, At(m.x, row))
		case trial.Verdict == result.Inconclusive:
			unsure.Points = append(unsure.Points, At(m.x, row))
		default:
			misses.Points = append(misses.Points, At(m.x, row))
		}
		all = append(all, m)
	}
	slices.SortFunc(all, func(a, b placedMember) int { return cmp.Compare(a.x, b.x) })
	p.Series = []Series{meets, misses, unsure}
	p.markTroubles(all)
	if bound.Valid {
		line := []Point{{X: all[0].x, Y: bound.Value}, {X: all[len(all)-1].x, Y: bound.Value}}
		p.Series = append(p.Series, Series{Name: "target", Style: Dashed, Color: 4, Points: slices.Compact(line)})
	}
	p.Y.Log = p.spansDecades()
}

func trafficName(varied string) string {
	return cmp.Or(map[string]string{"rate": "arrival rate", "users": "number of users"}[varied], varied)
}

// answerPanels draws the answer of each case of a sweep, with a panel for each kind of answer.
func answerPanels(plans []result.Plan) (panels []Panel) {
	var members []member
	var kinds []result.Key
	for _, p := range plans {
		key := result.Key{Group: "fewest servers"}
		varied, answer := p.Varied()
		if varied != "servers" {
			key.Group = "highest " + trafficName(varied)
		}
		m := member{settings: p.Case}
		switch p.Verdict {
		case result.Pass:
			m.rows = result.Rows{{Case: p.Case, Key: key, Method: result.Simulation, Value: answer}}
			if !slices.Contains(kinds, key) {
				kinds = append(kinds, key)
			}
		case result.Fail:
			m.trouble = "targets out of reach"
		default:
			m.trouble = "no answer"
		}
		members = append(members, m)
	}
	for _, key := range kinds {
		panels = append(panels, casePanel(named(members), key, key.Group))
	}
	return panels
}
