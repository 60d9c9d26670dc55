package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
)

// writeAnswer writes what was asked for: a verdict, the orders, a plan or the best values.
func (t *table) writeAnswer() {
	if t.Verdict != "" {
		t.line("verdict: " + string(t.Verdict))
		t.writeWorstCheck()
		for _, reason := range t.Reasons {
			t.wrap("  ", t.rename(t.inWords(reason)))
		}
	}
	for i, o := range t.Orders {
		if i == 0 {
			t.block("")
		}
		fitted := fmt.Sprintf("%.3f (%.3f to %.3f)", o.Value.Value, o.Low.Value, o.High.Value)
		if !o.Value.Valid {
			fitted = "lost in the noise, so raise run.replications"
		}
		t.wrap("", fmt.Sprintf("order of the %s: %s; expected %v: %s", words.Metric(o.Metric), fitted, o.Expected, o.Verdict))
	}
	if t.Tuning != nil {
		t.writeTuning()
	}
	if t.Tried != nil {
		t.writePlan()
	}
	t.grid("", grid{
		rows:   len(t.Plans),
		labels: []column{{title: "case", cell: func(i int) string { return words.Case(t.Plans[i].Case) }}},
		columns: []column{{title: "answer", cell: func(i int) string {
			if t.Plans[i].Reason != "" {
				return "none"
			}
			name, value := words.Varied(t.Plans[i].Servers, t.Plans[i].Rate, t.Plans[i].Speedup)
			return name + ": " + value
		}}},
		instead: func(i int) string { return t.Plans[i].Reason },
	})
}

// inWords names the figure of a failed check, with which a reason may begin, as the table does.
func (t *table) inWords(reason string) string {
	for _, c := range t.Checks {
		if c.Verdict != Fail {
			continue
		}
		lead := ""
		if c.Case != nil {
			lead = c.Case.String() + ": "
		}
		rest, found := strings.CutPrefix(reason, lead+c.Label()+" is ")
		if found {
			return lead + t.phrase(c.Key) + " is " + rest
		}
	}
	return reason
}

// strain returns how much of what it is allowed a check uses, or -1 if it is not judged.
func (c Check) strain() float64 {
	off := math.Abs(c.Simulated - c.Predicted)
	switch {
	case c.Verdict == Shown || !c.Noise.Valid:
		return -1
	case off == 0:
		return 0
	}
	return off / (c.Allowance.Value + c.Noise.Value)
}

func (t *table) writeWorstCheck() {
	if len(t.Checks) == 0 {
		return
	}
	worst := slices.MaxFunc(t.Checks, func(a, b Check) int { return cmp.Compare(a.strain(), b.strain()) })
	if worst.strain() < 0 {
		return
	}
	judged := 0
	for _, c := range t.Checks {
		if c.strain() >= 0 {
			judged++
		}
	}
	what, unit := t.phrase(worst.Key), words.Unit(worst.Metric, t.TimeUnit)
	if worst.Case != nil {
		what = words.Case(worst.Case) + ": " + what
	}
	t.wrap("  ", fmt.Sprintf("worst of %s: %s", counted(judged, "check"), what))
	t.wrap("    ", fmt.Sprintf("simulation %s, %s %s: %s apart, where %s is allowed",
		words.WithUnit(words.Number(worst.Simulated), unit), worst.Against, words.WithUnit(words.Number(worst.Predicted), unit),
		words.Digits(math.Abs(worst.Simulated-worst.Predicted), 2), words.Digits(worst.Allowance.Value+worst.Noise.Value, 2)))
}

func (t *table) writeTuning() {
	heading := "best, for the least " + t.phrase(t.Tuning.Minimized)
	if !t.Tuning.Better {
		heading += " (not shown to be better than as given)"
	}
	t.block(heading + ":")
	for _, s := range t.Tuning.Best {
		t.line(fmt.Sprintf("  %s: %s", s.Key, s.Text())) // as a scenario takes it
	}
}

func (t *table) writePlan() {
	name, value := words.Varied(t.Servers, t.Rate, t.Speedup)
	t.block(name + ": " + value)
	t.block(strings.Replace(name, "servers", "size", 1) + "s tried:")
	for _, trial := range t.Tried {
		parts := []string{cmp.Or(trial.Reason, "meets every target")}
		for _, row := range trial.Rows {
			parts = append(parts, t.phrase(row.Key)+" "+words.WithUnit(row.text(words.Brief), words.Unit(row.Metric, t.TimeUnit)))
		}
		_, tried := words.Varied(trial.Servers, trial.Rate, trial.Speedup)
		t.wrap(fmt.Sprintf("%8s  ", tried), strings.Join(parts, "; "))
	}
}
