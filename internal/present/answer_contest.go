package present

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// contest holds choices against each other. The best is the quickest of those that are no worse on loss.
type contest struct {
	*draft
	rivals []*member // in the order of the sweep
	safe   []*member // those that are not shown to lose more than another
	best   reading
	tied   []string // the other safe choices that are not shown to be slower
	judged bool     // every figure that decided it can be trusted
}

// newContest takes cases that are [member.rankable].
func (d *draft) newContest(rivals []*member) contest {
	c := contest{draft: d, rivals: rivals}
	losses := readings(rivals, result.Loss)
	surest := slices.MinFunc(losses, func(a, b reading) int {
		_, x := a.span()
		_, y := b.span()
		return cmp.Compare(x, y)
	})
	for _, m := range rivals {
		loss, _ := m.read(result.Loss)
		if !d.below(losses[0], loss) && !d.below(surest, loss) {
			c.safe = append(c.safe, m)
		}
	}
	times := readings(c.safe, result.Response)
	if tails := readings(c.safe, result.ResponseP99); times[0].infinite() && len(tails) == len(times) {
		times = tails
	}
	c.best = times[0]
	for _, rival := range times[1:] {
		if !d.below(c.best, rival) {
			c.tied = append(c.tied, rival.of.choice())
		}
	}
	deciding := times
	if len(c.safe) < len(rivals) {
		deciding = slices.Concat(times, losses)
	}
	c.judged = !slices.ContainsFunc(deciding, func(r reading) bool { return !r.trusted() })
	return c
}

// quote returns a response with the loss beside it.
func (c contest) quote(r reading) string {
	if r.infinite() {
		return "an infinite " + words.Metric(r.Metric) + c.lossBeside(r.of)
	}
	return "a " + words.Metric(r.Metric) + " of " + c.quantity(r.Row) + c.lossBeside(r.of)
}

func (c contest) outcome() string {
	name, figure := c.best.of.choice(), c.quote(c.best)
	text := fmt.Sprintf("%s is best, with %s.", name, figure)
	switch {
	case len(c.rivals) == 1:
		return fmt.Sprintf("only %s has a figure, %s.", name, figure)
	case !c.judged:
		text = fmt.Sprintf("%s leads with %s, but that is not judged, for want of an interval that can be trusted.", name, figure)
	case c.tied != nil:
		text = fmt.Sprintf("%s ties with %s, at %s.", name, words.Names(c.tied), figure)
	}
	if c.best.Metric != result.Response {
		text = "The mean response is infinite, so the p99 decides. " + text
	}
	return text
}

// gain holds the best against the first case or, if it is the first, against the next best.
func (c contest) gain() []string {
	other, role := c.rivals[0], "the first case"
	if other != &c.members[0] {
		role = "the first that is ranked"
		if _, conditions := split(other.Case); conditions != nil {
			role = "the first of these"
		}
	}
	if other == c.best.of {
		next := slices.DeleteFunc(readings(c.safe, c.best.Metric), func(r reading) bool { return r.of == c.best.of })
		if len(next) == 0 || c.tied != nil {
			return nil
		}
		other, role = next[0].of, "the next best"
	}
	var changes []string
	for _, metric := range []result.Metric{result.Response, result.ResponseP99} {
		before, hasBefore := other.read(metric)
		after, hasAfter := c.best.of.read(metric)
		change := changeOf(before.Row, after.Row)
		switch {
		case !hasBefore || !hasAfter || after.infinite():
			continue
		case before.infinite():
			change = "finite"
		case !before.trusted() || !after.trusted() || change == "" && before.Value != after.Value:
			continue
		case !c.below(after, before) && !c.below(before, after):
			change = "not shown to differ"
		}
		changes = append(changes, "its "+words.Metric(metric)+" is "+change)
	}
	if changes == nil {
		return nil
	}
	return []string{fmt.Sprintf("Against %s%s, %s, %s.", other.choice(), c.lossBeside(other), role, words.List(changes))}
}

// quicker names the choices that a glance at one column would take for the best.
func (c contest) quicker() (sentences []string) {
	if least := readings(c.rivals, c.best.Metric)[0]; c.below(least, c.best) {
		sentences = append(sentences, fmt.Sprintf("%s is quicker, with %s, but loses more jobs.", least.of.choice(), c.quote(least)))
	}
	own, found := c.best.of.read(result.ResponseP99)
	if !found {
		return sentences
	}
	if least := readings(c.safe, result.ResponseP99)[0]; least.trusted() && own.trusted() && c.below(least, own) {
		sentences = append(sentences, fmt.Sprintf("%s has a shorter tail, with %s.", least.of.choice(), c.quote(least)))
	}
	return sentences
}
