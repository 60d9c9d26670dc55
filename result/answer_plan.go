package result

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/words"
)

func (p Plan) answer() (name, value string) { return words.Varied(p.Servers, p.Rate, p.Speedup) }

func (t *table) writePlan() {
	p := Plan{Servers: t.Servers, Rate: t.Rate, Speedup: t.Speedup}
	t.askPlan(p)
	name, value := p.answer()
	sentence := value + " servers are the fewest that were shown to meet every target."
	switch {
	case name != "servers":
		sentence = fmt.Sprintf("A %s of %s is the most that was shown to meet every target.", name, value)
	case t.Servers == 1:
		sentence = "1 server meets every target."
	}
	t.either(name+": "+value, sentence)
}

// writePlans gives the answer of each case of a sweep, or of many cases the least and the most.
func (t *table) writePlans() {
	names := t.planNames()
	var answered []int
	for i, p := range t.Plans {
		if p.Verdict == Pass {
			answered = append(answered, i)
		}
	}
	if answered == nil {
		t.wrap("", "No case was shown to meet every target.")
		return
	}
	amount := func(i int) float64 { return cmp.Or(t.Plans[i].Speedup, t.Plans[i].Rate, float64(t.Plans[i].Servers)) }
	slices.SortStableFunc(answered, func(a, b int) int { return cmp.Compare(amount(a), amount(b)) })
	var parts []string
	for _, i := range answered {
		_, value := t.Plans[i].answer()
		parts = append(parts, value+" for "+names[i])
	}
	list := words.Names(parts)
	if len(parts) > mostDetails {
		list = "from " + parts[0] + ", to " + parts[len(parts)-1]
	}
	first := t.Plans[answered[0]]
	t.askPlan(first)
	lead := "The fewest servers that meet every target: "
	if name, _ := first.answer(); name != "servers" {
		lead = "The highest " + name + " that meets every target: "
	}
	t.wrap("", lead+list+".")
	t.writeUnanswered()
}

func (t *table) planNames() []string {
	cases := make([]Case, len(t.Plans))
	for i, p := range t.Plans {
		cases[i] = p.Case
	}
	return words.Cases(cases)
}

// askPlan puts the question to which a plan is one answer.
func (t *table) askPlan(p Plan) {
	var bounds []string
	for _, target := range t.Targets {
		side := "below"
		if slices.Contains([]Metric{ServiceRate, ServiceRateAt, LogEmpty}, target.Metric) {
			side = "above"
		}
		bound := words.WithUnit(fmt.Sprint(target.Bound), words.Unit(target.Metric, t.TimeUnit))
		bounds = append(bounds, fmt.Sprintf("the %s at or %s %s", t.phrase(target.Key), side, bound))
	}
	goal := "meet every target"
	if bounds != nil {
		goal = "keep " + words.List(bounds)
	}
	if name, _ := p.answer(); name == "servers" {
		t.ask("How few servers are enough to " + goal + "?")
	} else {
		t.ask("How much traffic can these servers take, and still " + goal + "?")
	}
}
