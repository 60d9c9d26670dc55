package present

import (
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

func (d *draft) writeTuning() {
	question := fmt.Sprintf("Which choice of %s gives the lowest %s", keysOf(d.Tuning.Best), d.phrase(d.Tuning.Minimized))
	if slices.ContainsFunc(d.Tuning.Candidates, func(c result.Candidate) bool { return len(c.Rows) > 1 }) {
		question += ", and meets the targets"
	}
	d.ask(question + "?")

	change, figures := d.tuningGain()
	switch {
	case d.Verdict != "":
		d.either("verdict: "+string(d.Verdict), "")
		d.say("Fresh runs did not confirm that the best choice found meets the targets.")
	case !d.Tuning.Better:
		d.say("The best choice found was not shown to beat the scenario as given.")
	case change == "":
		d.say("The best choice found beats the scenario as given.")
	default:
		d.say("The best choice found makes the " + d.phrase(d.Tuning.Minimized) + " " + change + " than as given.")
	}
	for _, s := range d.Tuning.Best {
		d.add(Part{Indent: 1, Code: true}, fmt.Sprintf("%s: %s", s.Key, s.Text())) // as a scenario takes it
	}
	d.say(figures)
	d.writeFixedFarm()
	d.writeReasons()
}

// tuningGain returns the change from the scenario as given to the winner, such as
// "12% lower", and a sentence with the two figures. Either may be empty.
func (d *draft) tuningGain() (change, figures string) {
	if len(d.members) != 2 {
		return "", ""
	}
	given, best := &d.members[0], &d.members[1]
	before, hasBefore := d.leading(given.figure(d.Tuning.Minimized))
	after, hasAfter := d.leading(best.figure(d.Tuning.Minimized))
	if !hasBefore || !hasAfter || before.Far || after.Far {
		return "", ""
	}
	beside := d.lossBeside
	if after.Metric == result.Loss {
		beside = func(*member) string { return "" }
	}
	return changeOf(before, after), fmt.Sprintf("Its %s is %s%s, against %s%s as given.",
		d.phrase(after.Key), d.quantity(after), beside(best), d.quantity(before), beside(given))
}

func (d *draft) writeFixedFarm() {
	fixed := float64(d.Tuning.Fixed)
	scaled, found := d.members[len(d.members)-1].figure(d.Tuning.Minimized).best()
	if fixed == 0 || !found {
		return
	}
	saving := "saves " + words.Percent(1-scaled.Value/fixed)
	if scaled.Value > fixed {
		saving = "costs " + words.Percent(scaled.Value/fixed-1) + " more"
	}
	d.say(fmt.Sprintf("A fixed farm needs %s for the same targets, so scaling %s.", words.Counted(d.Tuning.Fixed, "server"), saving))
}
