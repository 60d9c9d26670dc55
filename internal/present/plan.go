package present

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

func answerOf(p result.Plan) (name, value string) { return words.Varied(p.Varied()) }

func (d *draft) writePlan() {
	p := d.Answer()
	d.askPlan(p)
	name, value := answerOf(p)
	sentence := value + " servers are the fewest that were shown to meet every target."
	switch {
	case name == "users":
		sentence = value + " users are the most that were shown to meet every target."
	case name != "servers":
		sentence = fmt.Sprintf("A %s of %s is the most that was shown to meet every target.", name, value)
	case d.Servers == 1:
		sentence = "1 server meets every target."
	}
	d.either(name+": "+value, sentence)
}

// writePlans gives the answer of each case of a sweep, or of many cases the least and the most.
func (d *draft) writePlans() {
	names := d.planNames()
	var answered []int
	for i, p := range d.Plans {
		if p.Verdict == result.Pass {
			answered = append(answered, i)
		}
	}
	if answered == nil {
		d.say("No case was shown to meet every target.")
		return
	}
	amount := func(i int) float64 {
		_, value := d.Plans[i].Varied()
		return value
	}
	slices.SortStableFunc(answered, func(a, b int) int { return cmp.Compare(amount(a), amount(b)) })
	var parts []string
	for _, i := range answered {
		_, value := answerOf(d.Plans[i])
		parts = append(parts, value+" for "+names[i])
	}
	list := words.Names(parts)
	if len(parts) > mostDetails {
		list = "from " + parts[0] + ", to " + parts[len(parts)-1]
	}
	first := d.Plans[answered[0]]
	d.askPlan(first)
	lead := "The fewest servers that meet every target: "
	if name, _ := answerOf(first); name == "users" {
		lead = "The most users that meet every target: "
	} else if name != "servers" {
		lead = "The highest " + name + " that meets every target: "
	}
	d.say(lead + list + ".")
	d.writeUnanswered()
}

func (d *draft) planNames() []string {
	cases := make([]result.Case, len(d.Plans))
	for i, p := range d.Plans {
		cases[i] = p.Case
	}
	return words.Cases(cases)
}

// askPlan puts the question to which a plan is one answer.
func (d *draft) askPlan(p result.Plan) {
	var bounds []string
	for _, target := range d.Targets {
		side := "below"
		if target.Metric.Rises() {
			side = "above"
		}
		bound := words.WithUnit(fmt.Sprint(target.Bound), words.Unit(target.Metric, d.TimeUnit))
		bounds = append(bounds, fmt.Sprintf("the %s at or %s %s", d.phrase(target.Key), side, bound))
	}
	goal := "meet every target"
	if bounds != nil {
		goal = "keep " + words.List(bounds)
	}
	if name, _ := answerOf(p); name == "servers" {
		d.ask("How few servers are enough to " + goal + "?")
	} else {
		d.ask("How much traffic can these servers take, and still " + goal + "?")
	}
}

// mostTrials is how many lines of trials a terminal gets without --all.
const mostTrials = 2 * mostLines

// amountColumns returns a column for each thing that a plan can vary. A row fills one of them.
func amountColumns(amount func(row int) (name, value string)) (columns []Column) {
	for _, title := range []string{"servers", "rate", "speedup", "users"} {
		columns = append(columns, Column{Title: title, Cell: func(i int) string {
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
func (d *draft) writePlanGrids() {
	names := d.planNames()
	d.grid("", Grid{
		Rows:   len(d.Plans),
		Labels: []Column{{Title: "case", Cell: func(i int) string { return names[i] }}},
		Columns: amountColumns(func(i int) (name, value string) {
			if d.Plans[i].Verdict != result.Pass {
				return "", ""
			}
			return answerOf(d.Plans[i])
		}),
		Instead: func(i int) string { return d.Plans[i].Reason },
	})
	trials, cases := slices.Clone(d.Tried), make([]string, len(d.Tried))
	for i, p := range d.Plans {
		trials, cases = append(trials, p.Tried...), append(cases, slices.Repeat(names[i:i+1], len(p.Tried))...)
	}
	if len(trials) > mostTrials && d.view == Brief {
		d.block(fmt.Sprintf("--all shows the %d trials.", len(trials)))
		return
	}
	d.grid("What was tried", d.trialGrid(trials, cases))
}

// Aim is one target of a plan, with its figure in each trial that has one. The key has
// no time, since a target on every window shows the worst of each trial.
type Aim struct {
	result.Key
	Rows map[int]result.Row
}

// Aims sorts the rows of trials by target. Targets that differ only in time go by their order.
func Aims(trials []result.Trial) (aims []Aim) {
	for i, trial := range trials {
		for _, row := range trial.Rows {
			key := timeless(row.Key)
			at := slices.IndexFunc(aims, func(a Aim) bool {
				_, taken := a.Rows[i]
				return a.Key == key && !taken
			})
			if at < 0 {
				at, aims = len(aims), append(aims, Aim{key, map[int]result.Row{}})
			}
			aims[at].Rows[i] = row
		}
	}
	return aims
}

func (d *draft) trialGrid(trials []result.Trial, cases []string) Grid {
	g := Grid{Rows: len(trials), Labels: []Column{{Title: "case", Cell: func(i int) string { return cases[i] }}}}
	g.Labels = append(g.Labels, amountColumns(func(i int) (name, value string) {
		return words.Varied(trials[i].Varied())
	})...)
	for _, a := range Aims(trials) {
		g.Columns = append(g.Columns, Column{Title: d.longTitle(a.Key), Cell: func(i int) string { return d.trialCell(a, i) }})
	}
	g.Columns = append(g.Columns, Column{Title: "outcome", Prose: true, Cell: func(i int) string { return cmp.Or(trials[i].Reason, "meets every target") }})
	return g
}

func (d *draft) trialCell(a Aim, trial int) string {
	row, found := a.Rows[trial]
	if !found {
		return ""
	}
	text := d.compared(row)
	if needsMethod(row) {
		text += " " + string(row.Method)
	}
	if row.Time.Valid {
		text += " at time " + d.duration(row.Time.Value)
	}
	return text
}
