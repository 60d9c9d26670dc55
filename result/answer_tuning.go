package result

import (
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
)

func (t *table) writeTuning() {
	var keys []string
	for _, s := range t.Tuning.Best {
		keys = append(keys, words.Key(s.Key))
	}
	question := fmt.Sprintf("Which choice of %s gives the lowest %s", words.List(keys), t.phrase(t.Tuning.Minimized))
	if slices.ContainsFunc(t.Tuning.Candidates, func(c Candidate) bool { return len(c.Rows) > 1 }) {
		question += ", and meets the targets"
	}
	t.ask(question + "?")

	change, figures := t.tuningGain()
	switch {
	case t.Verdict != "":
		t.either("verdict: "+string(t.Verdict), "")
		t.wrap("", "Fresh runs did not confirm that the best choice found meets the targets.")
	case !t.Tuning.Better:
		t.wrap("", "The best choice found was not shown to beat the scenario as given.")
	case change == "":
		t.wrap("", "The best choice found beats the scenario as given.")
	default:
		t.wrap("", "The best choice found makes the "+t.phrase(t.Tuning.Minimized)+" "+change+" than as given.")
	}
	for _, s := range t.Tuning.Best {
		t.line(fmt.Sprintf("  %s: %s", s.Key, s.Text())) // as a scenario takes it
	}
	if figures != "" {
		t.wrap("", figures)
	}
	t.writeReasons()
}

// tuningGain returns the change from the scenario as given to the winner, such as
// "12% lower", and a sentence with the two figures. Either may be empty.
func (t *table) tuningGain() (change, figures string) {
	if len(t.members) != 2 {
		return "", ""
	}
	given, best := &t.members[0], &t.members[1]
	before, hasBefore := t.leading(given.figure(t.Tuning.Minimized))
	after, hasAfter := t.leading(best.figure(t.Tuning.Minimized))
	if !hasBefore || !hasAfter || before.Far || after.Far {
		return "", ""
	}
	beside := t.lossBeside
	if after.Metric == Loss {
		beside = func(*member) string { return "" }
	}
	return changeOf(before, after), fmt.Sprintf("Its %s is %s%s, against %s%s as given.",
		t.phrase(after.Key), t.quantity(after), beside(best), t.quantity(before), beside(given))
}
