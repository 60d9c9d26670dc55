package result

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
)

// mostTrials is how many lines of trials a terminal gets without --all.
const mostTrials = 2 * mostLines

// amountColumns returns a column for each thing that a plan can vary. A row fills one of them.
func amountColumns(amount func(row int) (name, value string)) (columns []column) {
	for _, title := range []string{"servers", "rate", "speedup"} {
		columns = append(columns, column{title: title, cell: func(i int) string {
			name, value := amount(i)
			if name != title {
				return ""
			}
			return value
		}})
	}
	return columns
}

// writePlanGrids writes the answer of each case of a sweep, and what any plan tried.
func (t *table) writePlanGrids(all bool) {
	names := t.planNames()
	t.grid("", grid{
		rows:   len(t.Plans),
		labels: []column{{title: "case", cell: func(i int) string { return names[i] }}},
		columns: amountColumns(func(i int) (name, value string) {
			if t.Plans[i].Verdict != Pass {
				return "", ""
			}
			return t.Plans[i].answer()
		}),
		instead: func(i int) string { return t.Plans[i].Reason },
	})
	trials, cases := slices.Clone(t.Tried), make([]string, len(t.Tried))
	for i, p := range t.Plans {
		trials, cases = append(trials, p.Tried...), append(cases, slices.Repeat(names[i:i+1], len(p.Tried))...)
	}
	if len(trials) > mostTrials && !all && t.outline == nil {
		t.block(fmt.Sprintf("--all shows the %d trials.", len(trials)))
		return
	}
	t.grid("What was tried", t.trialGrid(trials, cases))
}

// aim tells a plan's targets apart. The key has no time, since a target on every window
// shows the worst of each trial. Those that differ only in time go by their order.
type aim struct {
	key   Key
	order int
}

func (t *table) trialGrid(trials []Trial, cases []string) grid {
	g := grid{rows: len(trials), labels: []column{{title: "case", cell: func(i int) string { return cases[i] }}}}
	g.labels = append(g.labels, amountColumns(func(i int) (name, value string) {
		return words.Varied(trials[i].Servers, trials[i].Rate, trials[i].Speedup)
	})...)
	cells := map[aim][]string{}
	for i, trial := range trials {
		seen := map[Key]int{}
		for _, row := range trial.Rows {
			a := aim{row.timeless(), seen[row.timeless()]}
			seen[a.key]++
			if cells[a] == nil {
				cells[a] = make([]string, len(trials))
				g.columns = append(g.columns, column{title: t.longTitle(a.key), cell: func(i int) string { return cells[a][i] }})
			}
			cells[a][i] = t.trialCell(row)
		}
	}
	g.columns = append(g.columns, column{title: "outcome", prose: true, cell: func(i int) string { return cmp.Or(trials[i].Reason, "meets every target") }})
	return g
}

func (t *table) trialCell(row Row) string {
	text := t.compared(row)
	if row.needsMethod() {
		text += " " + string(row.Method)
	}
	if row.Time.Valid {
		text += " at time " + t.duration(row.Time.Value)
	}
	return text
}
