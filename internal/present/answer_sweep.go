package present

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// mostDetails is how many cases, or groups of them, an answer goes through one by one.
const mostDetails = 8

// choiceKey matches the keys that say how a farm is run. Any other, such as the load or the
// number of servers, is a condition: it makes the task easier or harder, and has no best value.
var choiceKey = regexp.MustCompile(`^(policy|view|discipline|autoscale|client|health|eject|balancer|max_wait|buffer|arrivals\.spill|classes\.\d+\.priority|servers\.\d+\.(buffer|weight))(\.|$)`)

// split returns a case's choices, and its conditions.
func split(c result.Case) (choices, conditions result.Case) {
	for _, s := range c {
		if choiceKey.MatchString(s.Key) {
			choices = append(choices, s)
		} else {
			conditions = append(conditions, s)
		}
	}
	return choices, conditions
}

func (m *member) choice() string {
	choices, conditions := split(m.Case)
	if conditions == nil {
		return m.name
	}
	return words.Case(choices)
}

// rankable reports whether the case has its own response and loss.
func (m *member) rankable() bool {
	_, hasResponse := m.read(result.Response)
	_, hasLoss := m.read(result.Loss)
	return hasResponse && hasLoss
}

// writeRanking answers a sweep. Choices are held against each other only under the same conditions.
func (d *draft) writeRanking() {
	var conditions []string
	rivals, contested := map[string][]*member{}, false
	for i := range d.members {
		m := &d.members[i]
		if !m.rankable() {
			continue
		}
		choices, rest := split(m.Case)
		name := words.Case(rest)
		if rivals[name] == nil {
			conditions = append(conditions, name)
		}
		rivals[name] = append(rivals[name], m)
		contested = contested || choices != nil && len(rivals[name]) > 1
	}
	var sentences []string
	switch {
	case !contested || len(conditions) > mostDetails:
		sentences = d.ranges()
	case len(conditions) == 1:
		c := d.newContest(rivals[conditions[0]])
		sentences = slices.Concat([]string{c.outcome()}, c.gain(), c.quicker())
	default:
		sentences = d.contests(conditions, rivals)
	}
	d.say(sentences...)
	hasFar := func(m *member) bool {
		return slices.ContainsFunc(slices.Concat(m.whole(result.Response), m.whole(result.Loss)), func(row result.Row) bool { return row.Far })
	}
	if names := d.namesOf(func(m *member) bool { return !m.rankable() && hasFar(m) }); names != nil {
		d.say("Not ranked, since theory gives only a limit that may be far from this farm: " + words.Names(names) + ".")
	}
	names := d.namesOf(func(m *member) bool { return m.Rows != nil && !m.rankable() && !hasFar(m) })
	if names != nil && conditions != nil {
		d.say("Not ranked, for want of a mean response: " + words.Names(names) + ".")
	}
	d.writeUnanswered()
}

func (d *draft) writeUnanswered() {
	if names := d.namesOf(func(m *member) bool { return m.Rows == nil }); names != nil {
		d.say("There is no answer for " + words.Names(names) + ".")
	}
}

// contests names a choice first only if it is best under all conditions.
func (d *draft) contests(conditions []string, rivals map[string][]*member) []string {
	sentences := []string{"No one choice is best throughout."}
	var winners []string
	for _, name := range conditions {
		c := d.newContest(rivals[name])
		sentences = append(sentences, "With "+name+": "+strings.Join(append([]string{c.outcome()}, c.gain()...), " "))
		if c.tied == nil && c.judged {
			winners = append(winners, c.best.of.choice())
		}
	}
	if len(winners) == len(conditions) && len(slices.Compact(winners)) == 1 {
		sentences[0] = winners[0] + " is best in every comparison."
	}
	return sentences
}

// readings returns a figure of each case that has its own, the lowest first.
func readings(members []*member, metric result.Metric) (all []reading) {
	for _, m := range members {
		if r, found := m.read(metric); found {
			all = append(all, r)
		}
	}
	slices.SortStableFunc(all, func(a, b reading) int { return cmp.Compare(a.Value, b.Value) })
	return all
}

// ranges gives the least and the most of the main figures.
func (d *draft) ranges() (sentences []string) {
	var members []*member
	for i := range d.members {
		members = append(members, &d.members[i])
	}
	end := func(r reading) string {
		text := d.quantity(r.Row) + " for " + r.of.name
		if r.Metric.Base() == result.Response {
			text += d.lossBeside(r.of)
		}
		return text
	}
	for _, metric := range []result.Metric{result.Response, result.ResponseP99, result.Loss, result.Queue} {
		all := readings(members, metric)
		if all == nil || all[len(all)-1].Value == 0 || metric == result.Queue && sentences != nil {
			continue
		}
		least, most := all[0], all[len(all)-1]
		text := "is " + end(least)
		switch {
		case len(all) == len(members) && least.infinite():
			text = "is infinite in every case"
		case len(all) > 1:
			text = "goes from " + end(least) + ", to " + end(most)
		}
		name := strings.Replace(words.Metric(metric), "jobs per", "number of jobs per", 1)
		sentences = append(sentences, fmt.Sprintf("The %s %s.", name, text))
	}
	return sentences
}
